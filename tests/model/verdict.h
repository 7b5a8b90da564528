/* How a check fails. */
#ifndef MODEL_VERDICT_H
#define MODEL_VERDICT_H

/* Prints the steps that led here and the message, and exits with 1. */
__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);

#define require(condition, ...) ((condition) ? (void)0 : fail(__VA_ARGS__))

#endif
