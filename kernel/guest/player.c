/*
 * Plays what rt-app 1.0 cannot, with one thread for each task. src/confirm/player-script.ts writes its input.
 * The stage gives the first threads their policies, groups and start times.
 */
#include "common.h"
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <spawn.h>
#include <sys/mman.h>

/* As QEMU's `-icount shift=2` makes it. */
#define INSTRUCTION_NS 4
#define STACK_BYTES (24 * 1024)
#define NEVER_NS (1000000 * SECOND)
#define KEEP_NICE 100
#define EVERY_MEMBER -1

struct thread;

struct step {
	void (*play)(struct thread *self, const int64_t *arguments);
	int64_t arguments[4];
};

/* A negative count of loops means for ever. */
struct phase {
	int64_t loops;
	int step_count;
	struct step *steps;
};

struct program {
	int64_t delay_ns, loops;
	/* What a forked thread makes of itself: arguments for `adopt` and for `move`. */
	int64_t scheduling[2], group;
	char *name;
	int phase_count;
	struct phase *phases;
};

struct thread {
	const struct program *program;
	const char *name;
	pid_t id;
	int group, has_ended;
	struct timespec start;
	int64_t *timers_ns;
	char *stack;
};

/* Every kind of thing has its own names, so one number can stand for one of each. */
struct resource {
	pthread_mutex_t mutex;
	pthread_cond_t condition;
	pthread_barrier_t barrier;
	sem_t semaphore;
	int64_t timer_ns;
};

static struct program *programs;
static struct thread *threads;
static struct resource *resources;
static char **groups;
static int thread_count, thread_limit, markers;
static int64_t zero_ns;

static void start_thread(const struct program *program, const char *name, int group, void *(*body)(void *));
static void *forked_thread(void *self);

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
STEP(fork_task) { start_thread(&programs[arguments[0]], programs[arguments[0]].name, self->group, forked_thread); }

STEP(runtime)
{
	for (int64_t end_ns = now_ns() + arguments[0]; now_ns() < end_ns;)
		work(1024);
}

STEP(adopt)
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
STEP(move)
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
	void (*play)(struct thread *, const int64_t *);
} known_steps[] = {
	{ "run", run }, { "runtime", runtime }, { "sleep", doze }, { "own-timer", own_timer },
	{ "shared-timer", shared_timer }, { "yield", yield }, { "lock", lock }, { "unlock", unlock },
	{ "wait", await_signal }, { "signal", signal_one }, { "broad", signal_all }, { "barrier", barrier },
	{ "sem_wait", take }, { "sem_post", post }, { "fork", fork_task }, { "adopt", adopt },
	{ "setscheduler", set_scheduler }, { "move", move }, { "hackbench", hackbench }, { 0 },
};

static void *play(struct thread *self)
{
	const struct program *program = self->program;

	for (int64_t round = 0; round != program->loops; round++)
		for (struct phase *phase = program->phases; phase < program->phases + program->phase_count; phase++)
			for (int64_t loop = 0; loop != phase->loops; loop++)
				for (struct step *step = phase->steps; step < phase->steps + phase->step_count; step++)
					step->play(self, step->arguments);
	self->has_ended = 1;
	return NULL;
}

static void *first_thread(void *argument)
{
	struct thread *self = argument;

	self->id = gettid();
	prctl(PR_SET_NAME, self->name);
	self->start = from_ns(NEVER_NS);
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &self->start, NULL);
	zero_ns = to_ns(self->start) - self->program->delay_ns - 2 * (self - threads);
	return play(self);
}

static void *forked_thread(void *argument)
{
	struct thread *self = argument;
	/* As in the plan, timers that are due together fire in the order of their threads. */
	int64_t start_ns = zero_ns + self->program->delay_ns + 2 * (self - threads);

	self->id = gettid();
	prctl(PR_SET_NAME, self->name);
	if (start_ns > to_ns(self->start))
		self->start = from_ns(start_ns);
	if (start_ns > now_ns())
		sleep_until(start_ns);
	adopt(self, self->program->scheduling);
	move(self, &self->program->group);
	return play(self);
}

static void start_thread(const struct program *program, const char *name, int group, void *(*body)(void *))
{
	int index = __atomic_fetch_add(&thread_count, 1, __ATOMIC_RELAXED);
	struct thread *thread = &threads[index];
	pthread_attr_t attributes;
	pthread_t handle;
	clockid_t clock;

	if (index >= thread_limit)
		errx(1, "the workload forks far more often than it does in the model");
	thread->program = program;
	thread->name = name;
	thread->group = group;
	thread->start = from_ns(now_ns());
	pthread_attr_init(&attributes);
	pthread_attr_setstack(&attributes, thread->stack, STACK_BYTES);
	if ((errno = pthread_create(&handle, &attributes, body, thread)))
		err(1, "pthread_create");
	/* A child can be given a policy before it has ever run, and only the id of its clock tells its own. */
	if (pthread_getcpuclockid(handle, &clock) == 0)
		thread->id = ~(clock >> 3);
}

static void read_step(FILE *script, struct step *step)
{
	char *name = next_word(script);

	for (int i = 0; known_steps[i].name; i++)
		if (strcmp(known_steps[i].name, name) == 0)
			step->play = known_steps[i].play;
	if (!step->play)
		errx(1, "no such step: %s", name);
	for (int i = 0; i < 4; i++)
		step->arguments[i] = next_number(script);
}

static void read_program(FILE *script, struct program *program)
{
	program->name = next_word(script);
	program->scheduling[0] = next_number(script);
	program->scheduling[1] = next_number(script);
	program->group = next_number(script);
	program->delay_ns = next_number(script);
	program->loops = next_number(script);
	program->phase_count = next_number(script);
	program->phases = zeroed(program->phase_count, sizeof(struct phase));
	for (struct phase *phase = program->phases; phase < program->phases + program->phase_count; phase++) {
		phase->loops = next_number(script);
		phase->step_count = next_number(script);
		phase->steps = zeroed(phase->step_count, sizeof(struct step));
		for (int i = 0; i < phase->step_count; i++)
			read_step(script, &phase->steps[i]);
	}
}

static int read_resources(FILE *script)
{
	int inherits = next_number(script), count = next_number(script);
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, inherits ? PTHREAD_PRIO_INHERIT : PTHREAD_PRIO_NONE);
	resources = zeroed(count, sizeof(*resources));
	for (int i = 0; i < count; i++) {
		pthread_mutex_init(&resources[i].mutex, &attributes);
		pthread_cond_init(&resources[i].condition, NULL);
		pthread_barrier_init(&resources[i].barrier, NULL, next_number(script) ?: 1);
		sem_init(&resources[i].semaphore, 0, 0);
	}
	return count;
}

static void read_groups(FILE *script)
{
	int count = next_number(script);

	groups = zeroed(count, sizeof(*groups));
	for (int i = 0; i < count; i++)
		groups[i] = next_word(script);
}

/* All memory is there before time zero: a thread that starves while it maps some would hold up all the others. */
static void reserve_threads(int limit, int timers)
{
	thread_limit = limit;
	threads = zeroed(limit, sizeof(*threads));
	for (int i = 0; i < limit; i++) {
		threads[i].stack = zeroed(STACK_BYTES, 1);
		threads[i].timers_ns = zeroed(timers, sizeof(int64_t));
	}
	mallopt(M_ARENA_MAX, 1);
	mallopt(M_TRIM_THRESHOLD, -1);
	mallopt(M_MMAP_MAX, 0);
	free(zeroed(limit, 1024));
	MUST(mlockall(MCL_CURRENT));
}

int main(int count, char **arguments)
{
	FILE *script = fopen(arguments[count - 1], "r");
	int timers, program_count;

	if (!script)
		err(1, "%s", arguments[count - 1]);
	markers = MUST(open(TRACING "trace_marker", O_WRONLY));
	timers = read_resources(script);
	read_groups(script);
	program_count = next_number(script);
	programs = zeroed(program_count, sizeof(*programs));
	for (int i = 0; i < program_count; i++)
		read_program(script, &programs[i]);
	reserve_threads(next_number(script), timers);
	for (int left = next_number(script); left > 0; left--) {
		const struct program *program = &programs[next_number(script)];

		start_thread(program, next_word(script), program->group, first_thread);
	}
	for (;;)
		pause();
}
