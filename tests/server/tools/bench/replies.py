"""Replies for the load client, which checks neither BodyLength nor CheckSum."""


def wire(*bodies):
    return "".join(f"8=FIX.4.2|9=0|{body}|10=000|" for body in bodies).replace("|", "\x01").encode()
