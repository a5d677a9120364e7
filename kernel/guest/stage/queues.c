/* Makes the groups, and brings their queues into the state that a scenario starts from. */
#include "stage.h"
#include <sys/stat.h>

#define CUT_RATE "/proc/sys/kernel/sched_cut_rate"

static char **groups;
static int group_count;

static void join_group(const char *group, pid_t thread)
{
	write_file(format("%s/tasks", group), format("%d", thread));
}

/* A parent comes before its children. */
void make_groups(FILE *plan)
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

void remove_groups(void)
{
	while (group_count > 1)
		rmdir(groups[--group_count]);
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
void level_vruntimes(void)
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
