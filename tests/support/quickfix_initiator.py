"""A QuickFIX initiator that trades on command. It has its own process, like a broker's client.

Each input line is JSON: a message's fields, "logon" or "logout". Each output line is JSON too:
what QuickFIX accepted or sent, or a change of its session's state.
"""

import json
import os
import sys

import quickfix as fix


def print_event(kind, message=""):
    fields = dict(field.split("=", 1) for field in str(message).split("\x01") if field)
    os.write(1, json.dumps({"kind": kind, **fields}).encode() + b"\n")


class QuickFixApplication(fix.Application):
    def onCreate(self, session_id):
        self.session_id = session_id

    def onLogon(self, session_id):
        print_event("logon")

    def onLogout(self, session_id):
        print_event("logout")

    def toAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "A" and self.settings.has("Password"):
            message.setField(553, self.settings.getString("Username"))
            message.setField(554, self.settings.getString("Password"))
        print_event("sent", message)

    def toApp(self, message, session_id):
        print_event("sent", message)

    def fromAdmin(self, message, session_id):
        print_event("admin", message)

    def fromApp(self, message, session_id):
        print_event("report", message)


def main():
    application, settings = QuickFixApplication(), fix.SessionSettings(sys.argv[1])
    application.settings = settings.get()
    store, log = fix.FileStoreFactory(settings), fix.FileLogFactory(settings)
    initiator = fix.SocketInitiator(application, store, settings, log)
    initiator.start()
    for line in sys.stdin:
        command = json.loads(line)
        if command in ("logon", "logout"):
            getattr(fix.Session.lookupSession(application.session_id), command)()
            continue
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(command.pop("35")))
        for tag, value in command.items():
            if tag == "386":  # Its value here is that of the group's one entry.
                group = fix.Group(386, 336)
                group.setField(336, str(value))
                message.addGroup(group)
            elif isinstance(value, list):  # The entries of a group that has one field.
                for entry in value:
                    [(inner, text)] = entry.items()
                    group = fix.Group(int(tag), int(inner))
                    group.setField(int(inner), text)
                    message.addGroup(group)
            else:
                part = message.getHeader() if tag in ("50", "115", "116") else message
                part.setField(int(tag), str(value))
        fix.Session.sendToTarget(message, application.session_id)
    os._exit(0)  # The library can crash while the interpreter takes its objects apart.


if __name__ == "__main__":
    main()
