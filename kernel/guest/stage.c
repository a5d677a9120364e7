/*
 * Stages one run: starts the programs that play the workload, puts their threads into the state that a scenario
 * starts from, records that state, and traces the kernel until the run is over. src/confirm/plan.ts writes its input.
 *
 * Each thread of a player first sleeps until a far-off absolute time. The stage then writes the real time of its
 * start over that one, so time zero can be set against the tick, for rt-app too.
 */
#include "common.h"
#include <glob.h>
#include <signal.h>
#include <sys/stat.h>

#define TUNABLES "/sys/kernel/debug/sched/"
#define CUT_RATE "/proc/sys/kernel/sched_cut_rate"
/* No task is given this one, so that the stage can always end the run. */
#define TOP_PRIORITY 99
/* Idle time costs the host nothing, and lets kernel threads and the throttling timer go quiet. */
#define LEAD_IN_NS (20 * SECOND)
#define PATIENCE_NS (60 * SECOND)

struct task {
	int policy, priority;
	char *group;
	int64_t delay_ns;
	pid_t process, thread;
	/* Where the thread keeps the time that it sleeps until. */
	off_t deadline_address;
};

struct setting {
	const char *path, *value;
};

static struct task *tasks;
static char **groups;
static int task_count, group_count;
static pid_t cast;
static struct setting overridden[64];
static int overridden_count;

/* The first line of a small file, or "" if it has gone. */
static char *first_line(const char *path)
{
	static char line[256];
	FILE *file = fopen(path, "r");

	if (!file || !fgets(line, sizeof(line), file))
		line[0] = 0;
	if (file)
		fclose(file);
	return line;
}

static void override(const char *path, const char *value)
{
	overridden[overridden_count++] = (struct setting){ path, strdup(first_line(path)) };
	write_file(path, value);
}

static void apply_settings(FILE *plan)
{
	for (int left = next_number(plan); left > 0; left--) {
		char *path = next_word(plan);

		override(path, next_word(plan));
	}
}

static void restore(int kept)
{
	while (overridden_count > kept) {
		overridden_count--;
		write_file(overridden[overridden_count].path, overridden[overridden_count].value);
	}
}

static void join_group(const char *group, pid_t thread)
{
	write_file(format("%s/tasks", group), format("%d", thread));
}

/* A parent comes before its children. */
static void make_groups(FILE *plan)
{
	group_count = 1 + next_number(plan);
	groups = zeroed(group_count, sizeof(*groups));
	groups[0] = ROOT_GROUP;
	for (int i = 1; i < group_count; i++) {
		groups[i] = next_word(plan);
		MUST(mkdir(groups[i], 0755));
		write_file(format("%s/cpu.shares", groups[i]), next_word(plan));
	}
}

/* All players share a process group, so that one signal reaches them and their children. */
static pid_t start_player(char *program, char *script)
{
	pid_t child = MUST(fork());

	if (child == 0) {
		MUST(setpgid(0, cast));
		MUST(set_policy(0, SCHED_OTHER, 0));
		MUST(prctl(PR_SET_TIMERSLACK, 1));
		execlp(program, program, script, NULL);
		err(1, "%s", program);
	}
	cast = cast ?: child;
	setpgid(child, cast);
	return child;
}

/* Players make their threads in the plan's order, and /proc lists them as they were made. */
static int find_sleepers(pid_t process, struct task *found, int wanted)
{
	glob_t files;
	int count = 0;

	if (glob(format("/proc/%d/task/*/syscall", process), GLOB_NOSORT, NULL, &files))
		return 0;
	for (size_t i = 0; i < files.gl_pathc && count < wanted; i++) {
		struct task *task = &found[count];
		int call;

		if (sscanf(first_line(files.gl_pathv[i]), "%d %*x %*x %lx", &call, &task->deadline_address) == 2 &&
		    call == SYS_clock_nanosleep)
			count += sscanf(files.gl_pathv[i], "/proc/%d/task/%d", &task->process, &task->thread) == 2;
	}
	globfree(&files);
	return count;
}

static void await_sleepers(pid_t process, struct task *found, int wanted)
{
	int64_t limit_ns = now_ns() + PATIENCE_NS;

	do {
		sleep_until(now_ns() + 100 * MS);
		if (now_ns() > limit_ns || waitpid(process, NULL, WNOHANG) != 0)
			errx(1, "a player did not get ready");
	} while (find_sleepers(process, found, wanted) < wanted);
}

static void start_players(FILE *plan)
{
	tasks = zeroed(next_number(plan), sizeof(*tasks));
	for (int players = next_number(plan); players > 0; players--) {
		char *program = next_word(plan), *script = next_word(plan);
		int threads = next_number(plan);

		await_sleepers(start_player(program, script), &tasks[task_count], threads);
		while (threads-- > 0) {
			struct task *task = &tasks[task_count++];

			task->policy = next_number(plan);
			task->priority = next_number(plan);
			task->group = next_word(plan);
			task->delay_ns = next_number(plan);
		}
	}
}

/* A sleep that a stop signal interrupts starts again, and reads its deadline anew. */
static void set_start_times(int64_t zero_ns)
{
	for (int i = 0; i < task_count; i++) {
		struct timespec start = from_ns(zero_ns + tasks[i].delay_ns);
		int memory = MUST(open(format("/proc/%d/mem", tasks[i].process), O_WRONLY));

		MUST(pwrite(memory, &start, sizeof(start), tasks[i].deadline_address));
		close(memory);
	}
	MUST(kill(-cast, SIGSTOP));
	sleep_until(now_ns() + SECOND);
	MUST(kill(-cast, SIGCONT));
	sleep_until(now_ns() + SECOND);
}

/* Works in each group in turn, the root last, at the lowest weight. */
static void visit_groups(int64_t work_ns)
{
	for (int i = group_count - 1; i >= 0; i--) {
		join_group(groups[i], 0);
		MUST(set_policy(0, SCHED_IDLE, 0));
		for (int64_t end_ns = now_ns() + work_ns; now_ns() < end_ns;)
			;
		MUST(set_policy(0, SCHED_FIFO, TOP_PRIORITY));
	}
}

/*
 * Gives every task and group exactly its queue's min_vruntime. First that is pushed past them all. Then, with no
 * sleeper credit and with vruntime at a standstill, each is placed once: a group when it is entered, and a sleeping
 * task when it leaves the fair class.
 */
static void level_vruntimes(void)
{
	int kept = overridden_count;

	for (int i = 0; i < task_count; i++)
		join_group(tasks[i].group, tasks[i].thread);
	visit_groups(3 * MS);
	/* A kernel thread that woke during the rest would be levelled too, so it starts on a quiet machine, after a tick. */
	sleep_until((now_ns() / SECOND + 2) * SECOND + MS / 10);
	override(TUNABLES "latency_ns", "0");
	override(TUNABLES "min_granularity_ns", "0");
	if (access(CUT_RATE, F_OK) == 0)
		override(CUT_RATE, "4294967295");
	visit_groups(0);
	for (int i = 0; i < task_count; i++) {
		MUST(set_policy(tasks[i].thread, SCHED_FIFO, 1));
		MUST(set_policy(tasks[i].thread, tasks[i].policy, tasks[i].priority));
		if (!is_real_time(tasks[i].policy))
			MUST(setpriority(PRIO_PROCESS, tasks[i].thread, tasks[i].priority));
	}
	restore(kept);
}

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
	if (cast)
		kill(-cast, SIGKILL);
	while (wait(NULL) > 0)
		;
	while (group_count > 1)
		rmdir(groups[--group_count]);
}

/* A player never ends by itself, so one that did has failed, and has said why. */
static void check_players(void)
{
	for (int i = 0; i < task_count; i++)
		if (waitpid(tasks[i].process, NULL, WNOHANG) != 0)
			errx(1, "a player ended before the run did");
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
