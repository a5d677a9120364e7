/* What the guest's programs share. They run only inside QEMU, where any failure ends the job with its reason. */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MS 1000000LL
#define SECOND 1000000000LL
#define TRACING "/sys/kernel/tracing/"
#define ROOT_GROUP "/cgroup"

#define MUST(call) ({ long result = (call); if (result < 0) err(1, "%s", #call); result; })

static inline int64_t to_ns(struct timespec time)
{
	return time.tv_sec * SECOND + time.tv_nsec;
}

static inline struct timespec from_ns(int64_t ns)
{
	return (struct timespec){ ns / SECOND, ns % SECOND };
}

static inline int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return to_ns(now);
}

static inline void sleep_until(int64_t ns)
{
	struct timespec deadline = from_ns(ns);

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL);
}

static inline void *zeroed(size_t count, size_t size)
{
	void *memory = calloc(count + 1, size);

	if (!memory)
		err(1, "calloc");
	return memory;
}

/* The host writes a plan as words and numbers with white space between them. */
static inline char *next_word(FILE *plan)
{
	char *word;

	if (fscanf(plan, "%ms", &word) != 1)
		errx(1, "the plan ends too early");
	return word;
}

static inline int64_t next_number(FILE *plan)
{
	long long number;

	if (fscanf(plan, "%lld", &number) != 1)
		errx(1, "the plan lacks a number");
	return number;
}

static inline char *format(const char *pattern, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, pattern);
	MUST(vasprintf(&text, pattern, arguments));
	va_end(arguments);
	return text;
}

static inline void write_file(const char *path, const char *text)
{
	int file = open(path, O_WRONLY | O_TRUNC);

	if (file < 0 || write(file, text, strlen(text)) < 0)
		err(1, "cannot write %s to %s", text, path);
	close(file);
}

static inline int is_real_time(int policy)
{
	return policy == SCHED_FIFO || policy == SCHED_RR;
}

/* `priority` counts only under a real-time policy. The nice value stays as it is. */
static inline int set_policy(pid_t thread, int policy, int priority)
{
	return sched_setscheduler(thread, policy, &(struct sched_param){ is_real_time(policy) ? priority : 0 });
}
