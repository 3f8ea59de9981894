package spectest

// Effort is enough for a rough envelope, for tests that are about something else.
const Effort = 0.01
