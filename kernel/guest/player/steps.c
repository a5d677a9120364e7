/* What each step of a script does. */
#include "player.h"
#include <spawn.h>

/* As QEMU's `-icount shift=2` makes it. */
#define INSTRUCTION_NS 4
#define KEEP_NICE 100
#define EVERY_MEMBER -1

int markers;

#define STEP(name) static void name(__attribute__((unused)) struct thread *self, const int64_t *arguments)
#define RESOURCE(index) (&resources[arguments[index]])
/* Tells the trace what the caller's next change is, since the kernel's probes cannot. */
#define ANNOUNCE(...) ({ char line[4096]; MUST(write(markers, line, snprintf(line, sizeof(line), __VA_ARGS__))); })

/* QEMU counts a `nop` and need not emulate it, so long work runs far faster than real time. */
static void work(int64_t length_ns)
{
	int64_t long_loops = length_ns / INSTRUCTION_NS / 256, short_loops = length_ns / INSTRUCTION_NS % 256 / 2;

	if (long_loops)
		asm volatile("1: .rept 254; nop; .endr; dec %0; jnz 1b" : "+r"(long_loops));
	if (short_loops)
		asm volatile("1: dec %0; jnz 1b" : "+r"(short_loops));
}

static void await_period(struct thread *self, int64_t *next_ns, int64_t period_ns, int is_absolute)
{
	int64_t time_ns = now_ns();

	*next_ns = (*next_ns ?: to_ns(self->start)) + period_ns;
	if (*next_ns > time_ns)
		sleep_until(*next_ns);
	else if (!is_absolute)
		*next_ns = time_ns;
}

/* The thread may end at any moment, which is no error. */
static void reschedule(pid_t id, int policy, int priority)
{
	static const char *const names[] = { "OTHER", "FIFO", "RR", "BATCH", "", "IDLE" };

	ANNOUNCE("sched_setscheduler pid=%d policy=SCHED_%s priority=%d", id, names[policy], is_real_time(policy) * priority);
	if (set_policy(id, policy, priority) < 0 && errno != ESRCH)
		err(1, "sched_setscheduler");
	if (is_real_time(policy) || priority == KEEP_NICE)
		return;
	ANNOUNCE("setpriority pid=%d nice=%d", id, priority);
	if (setpriority(PRIO_PROCESS, id, priority) < 0 && errno != ESRCH)
		err(1, "setpriority");
}

STEP(run) { work(arguments[0]); }
STEP(doze) { nanosleep((struct timespec[]){ from_ns(arguments[0]) }, NULL); }
STEP(own_timer) { await_period(self, &self->timers_ns[arguments[0]], arguments[1], arguments[2]); }
STEP(shared_timer) { await_period(self, &RESOURCE(0)->timer_ns, arguments[1], arguments[2]); }
STEP(yield) { (void)arguments, sched_yield(); }
STEP(lock) { pthread_mutex_lock(&RESOURCE(0)->mutex); }
STEP(unlock) { pthread_mutex_unlock(&RESOURCE(0)->mutex); }
STEP(await_signal) { pthread_cond_wait(&RESOURCE(0)->condition, &RESOURCE(1)->mutex); }
STEP(signal_one) { pthread_cond_signal(&RESOURCE(0)->condition); }
STEP(signal_all) { pthread_cond_broadcast(&RESOURCE(0)->condition); }
STEP(barrier) { pthread_barrier_wait(&RESOURCE(0)->barrier); }
STEP(take) { sem_wait(&RESOURCE(0)->semaphore); }
STEP(post) { sem_post(&RESOURCE(0)->semaphore); }
STEP(fork_task) { fork_thread(&programs[arguments[0]], self->group); }

STEP(runtime)
{
	for (int64_t end_ns = now_ns() + arguments[0]; now_ns() < end_ns;)
		work(1024);
}

void adopt(struct thread *self, const int64_t *arguments)
{
	int policy = arguments[0], priority = arguments[1];
	struct sched_param own;

	sched_getparam(0, &own);
	if (sched_getscheduler(0) != policy || priority != (own.sched_priority ?: getpriority(PRIO_PROCESS, 0)))
		reschedule(self->id, policy, priority);
}

/* Program, which of its threads, policy, priority. */
STEP(set_scheduler)
{
	for (int i = 0, count = thread_count, member = 0; i < count; i++) {
		if (threads[i].program != &programs[arguments[0]])
			continue;
		if ((arguments[1] == EVERY_MEMBER || arguments[1] == member) && threads[i].id && !threads[i].has_ended)
			reschedule(threads[i].id, arguments[2], arguments[3]);
		member++;
	}
}

/* A thread that names itself as 0 is moved without the wait for RCU that any other move has. */
void move(struct thread *self, const int64_t *arguments)
{
	char members[4096];

	if (self->group == arguments[0])
		return;
	self->group = arguments[0];
	snprintf(members, sizeof(members), ROOT_GROUP "%s/tasks", groups[self->group]);
	ANNOUNCE("sched_move pid=%d group=%s", self->id, groups[self->group]);
	write_file(members, "0");
}

STEP(hackbench)
{
	char *command[] = { "/bin/hackbench", "--groups", format("%ld", arguments[0]), NULL };
	pid_t child;
	int status;

	if (posix_spawn(&child, command[0], NULL, NULL, command, environ) || waitpid(child, &status, 0) < 0 || status)
		errx(1, "hackbench failed");
	free(command[2]);
}

static const struct {
	const char *name;
	step_function *play;
} known_steps[] = {
	{ "run", run }, { "runtime", runtime }, { "sleep", doze }, { "own-timer", own_timer },
	{ "shared-timer", shared_timer }, { "yield", yield }, { "lock", lock }, { "unlock", unlock },
	{ "wait", await_signal }, { "signal", signal_one }, { "broad", signal_all }, { "barrier", barrier },
	{ "sem_wait", take }, { "sem_post", post }, { "fork", fork_task }, { "adopt", adopt },
	{ "setscheduler", set_scheduler }, { "move", move }, { "hackbench", hackbench }, { 0 },
};

step_function *step_named(const char *name)
{
	for (int i = 0; known_steps[i].name; i++)
		if (strcmp(known_steps[i].name, name) == 0)
			return known_steps[i].play;
	errx(1, "no such step: %s", name);
}
