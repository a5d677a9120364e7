/*
 * Stages one run: starts the programs that play the workload, puts their threads into the state that a scenario
 * starts from, records that state, and traces the kernel until the run is over. src/confirm/plan.ts writes its input.
 */
#include "stage.h"
#include <glob.h>

/* Idle time costs the host nothing, and lets kernel threads and the throttling timer go quiet. */
#define LEAD_IN_NS (20 * SECOND)

static void append_files(FILE *output, const char *pattern)
{
	static char block[1 << 16];
	glob_t files;

	if (glob(pattern, GLOB_NOSORT, NULL, &files))
		errx(1, "this kernel has no %s", pattern);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		int file = open(files.gl_pathv[i], O_RDONLY);

		for (long size; (size = read(file, block, sizeof(block))) > 0;)
			fwrite(block, 1, size, output);
		close(file);
	}
	globfree(&files);
}

static int64_t tick_ns(void)
{
	struct timespec resolution;

	MUST(clock_getres(CLOCK_MONOTONIC_COARSE, &resolution));
	return to_ns(resolution);
}

/* Whether the record is the state that the trace starts from, with nothing runnable but the stage. */
static int record_start(int64_t zero_ns)
{
	FILE *start = fopen("start", "w");
	int runnable = 0;

	write_file(TRACING "tracing_on", "0");
	write_file(TRACING "trace", "");
	fprintf(start, "zero %ld\ntick %ld\nrelease %s", zero_ns, tick_ns(), first_line("/proc/sys/kernel/osrelease"));
	for (int i = 0; i < task_count; i++)
		fprintf(start, "thread %d\n", tasks[i].thread);
	append_files(start, TUNABLES "debug");
	append_files(start, "/proc/[0-9]*/task/*/sched");
	fclose(start);
	write_file(TRACING "tracing_on", "1");
	sscanf(first_line("/proc/loadavg"), "%*s %*s %*s %d", &runnable);
	return runnable == 1;
}

static void clear_stage(void)
{
	restore(0);
	end_players();
	remove_groups();
}

int main(void)
{
	int64_t duration_ns = next_number(stdin), tick_phase_ns = next_number(stdin);
	int64_t zero_ns;

	atexit(clear_stage);
	MUST(prctl(PR_SET_CHILD_SUBREAPER, 1));
	MUST(set_policy(0, SCHED_FIFO, TOP_PRIORITY));
	apply_settings(stdin);
	make_groups(stdin);
	start_players(stdin);

	/* The kernel ticks when the monotonic clock is a multiple of the tick's length. */
	zero_ns = (now_ns() + LEAD_IN_NS) / tick_ns() * tick_ns() - tick_phase_ns % tick_ns();
	set_start_times(zero_ns);
	sleep_until(zero_ns - LEAD_IN_NS / 2);
	level_vruntimes();
	apply_settings(stdin);
	do {
		sleep_until(now_ns() + 500 * MS);
		if (now_ns() > zero_ns - 2 * SECOND)
			errx(1, "the machine did not go quiet before time zero");
	} while (!record_start(zero_ns));

	sleep_until(zero_ns + duration_ns + MS);
	write_file(TRACING "tracing_on", "0");
	check_players();
}
