/*
 * Starts and ends the programs that play the workload.
 *
 * Each thread of a player first sleeps until a far-off absolute time. The stage then writes the real time of its
 * start over that one, so time zero can be set against the tick, for rt-app too.
 */
#include "stage.h"
#include <glob.h>
#include <signal.h>

#define PATIENCE_NS (60 * SECOND)

struct task *tasks;
int task_count;
static pid_t cast;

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

void start_players(FILE *plan)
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
void set_start_times(int64_t zero_ns)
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

/* A player never ends by itself, so one that did has failed, and has said why. */
void check_players(void)
{
	for (int i = 0; i < task_count; i++)
		if (waitpid(tasks[i].process, NULL, WNOHANG) != 0)
			errx(1, "a player ended before the run did");
}

void end_players(void)
{
	if (cast)
		kill(-cast, SIGKILL);
	while (wait(NULL) > 0)
		;
}
