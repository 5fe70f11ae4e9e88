"""Reading with the choices made by ticks."""
