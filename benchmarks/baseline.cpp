// The baseline: a QuickFIX acceptor that acknowledges and fills each order, and does nothing else.
// It has no book, no feeds and no log. It runs until its standard input closes.

#include <iostream>
#include <string>

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/ThreadedSocketAcceptor.h>
#include <quickfix/fix42/ExecutionReport.h>

namespace tag = FIX::FIELD;

class Filler : public FIX::NullApplication {
  // QuickFIX 1.15 declares what its callbacks throw, so an override has to as well.
  void fromApp(const FIX::Message& order, const FIX::SessionID& id)
      throw(FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue,
            FIX::UnsupportedMessageType) override {
    if (order.getHeader().getField(tag::MsgType) != FIX::MsgType_NewOrderSingle)
      throw FIX::UnsupportedMessageType();
    FIX::Session* session = FIX::Session::lookupSession(id);
    const std::string& qty = order.getField(tag::OrderQty);
    const std::string& price = order.getField(tag::Price);

    FIX42::ExecutionReport report;
    for (int echoed : {tag::ClOrdID, tag::Symbol, tag::Side, tag::OrderQty, tag::OrdType, tag::Price})
      report.setField(echoed, order.getField(echoed));
    report.setField(tag::OrderID, std::to_string(++orders_));
    report.setField(tag::ExecTransType, "0");
    report.setField(FIX::TransactTime());
    send(*session, report, "0", qty, "0", "0");

    report.setField(tag::LastShares, qty);
    report.setField(tag::LastPx, price);
    send(*session, report, "2", "0", qty, price);
  }

  void send(FIX::Session& session, FIX::Message& report, const std::string& status,
            const std::string& leaves, const std::string& filled, const std::string& average) {
    report.setField(tag::ExecID, std::to_string(++reports_));
    report.setField(tag::ExecType, status);
    report.setField(tag::OrdStatus, status);
    report.setField(tag::LeavesQty, leaves);
    report.setField(tag::CumQty, filled);
    report.setField(tag::AvgPx, average);
    session.send(report);
  }

  long orders_ = 0;
  long reports_ = 0;
};

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: baseline SETTINGS\n";
    return 2;
  }
  try {
    FIX::SessionSettings settings(argv[1]);
    Filler filler;
    FIX::FileStoreFactory store(settings);
    // The faster of its two acceptors. With one session, only one thread is in the Filler.
    FIX::ThreadedSocketAcceptor acceptor(filler, store, settings);
    acceptor.start();
    std::cout << "ready" << std::endl;
    std::cin.get();
    acceptor.stop(true);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
