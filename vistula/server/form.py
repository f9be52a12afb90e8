"""Which form is running. A build compiles the order path and the codec together."""

from gateway.codec.wire import IS_NATIVE

FORM = "compiled" if IS_NATIVE else "plain Python"
