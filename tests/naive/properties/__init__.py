"""What must hold of the engine, whatever the model says."""
