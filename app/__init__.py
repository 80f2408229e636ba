"""The dashboard and the command line. They display what the engine computes, and hold no formulas."""
