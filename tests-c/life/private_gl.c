/* A GL library that a program ships for itself, as browsers do ANGLE. */
int glBindBuffer(void) { return 42; }
