// A peer for the benchmark: C++ QuickFIX, which only acknowledges each order.
// Usage: acceptor SETTINGS. It stops when its standard input ends.

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketAcceptor.h>
#include <quickfix/fix44/ExecutionReport.h>

#include <iostream>
#include <string>

class Acknowledger : public FIX::NullApplication {
  long count = 0;

  void fromApp(const FIX::Message& order, const FIX::SessionID& session) noexcept override {
    const std::string id = std::to_string(++count);
    FIX44::ExecutionReport report;
    report.setField(FIX::FIELD::OrderID, id);
    report.setField(FIX::FIELD::ExecID, id);
    for (int tag : {FIX::FIELD::ExecType, FIX::FIELD::OrdStatus, FIX::FIELD::CumQty, FIX::FIELD::AvgPx})
      report.setField(tag, "0");
    for (int tag : {FIX::FIELD::ClOrdID, FIX::FIELD::Symbol, FIX::FIELD::Side})
      report.setField(tag, order.getField(tag));
    report.setField(FIX::FIELD::LeavesQty, order.getField(FIX::FIELD::OrderQty));
    FIX::Session::sendToTarget(report, session);
  }
};

int main(int, char** arguments) {
  FIX::SessionSettings settings(arguments[1]);
  FIX::FileStoreFactory store(settings);
  Acknowledger application;
  FIX::SocketAcceptor acceptor(application, store, settings);
  acceptor.start();
  std::cout << "ready" << std::endl;
  std::cin.get();
  acceptor.stop(true);
}
