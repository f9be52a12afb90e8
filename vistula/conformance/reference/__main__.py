from vistula.conformance.reference.adapter import Adapter
from vistula.conformance.reference.ledger import Ledger
from vistula.conformance.reference.quickfix_engine import QuickFixEngine

ledger = Ledger()
with QuickFixEngine(ledger.take) as engine:
    Adapter(engine, ledger).serve()
