/*
 * Plays what rt-app 1.0 cannot, with one thread for each task. src/confirm/player-script.ts writes its input.
 * The stage gives the first threads their policies, groups and start times.
 */
#include "player.h"
#include <malloc.h>
#include <sys/mman.h>

#define STACK_BYTES (24 * 1024)
#define NEVER_NS (1000000 * SECOND)

struct thread *threads;
int thread_count;
static int thread_limit;
static int64_t zero_ns;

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

void fork_thread(const struct program *program, int group)
{
	start_thread(program, program->name, group, forked_thread);
}

/* All memory is there before time zero: a thread that starves while it maps some would hold up all the others. */
static void reserve_threads(int limit)
{
	thread_limit = limit;
	threads = zeroed(limit, sizeof(*threads));
	for (int i = 0; i < limit; i++) {
		threads[i].stack = zeroed(STACK_BYTES, 1);
		threads[i].timers_ns = zeroed(resource_count, sizeof(int64_t));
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

	if (!script)
		err(1, "%s", arguments[count - 1]);
	markers = MUST(open(TRACING "trace_marker", O_WRONLY));
	read_script(script);
	reserve_threads(next_number(script));
	for (int left = next_number(script); left > 0; left--) {
		const struct program *program = &programs[next_number(script)];

		start_thread(program, next_word(script), program->group, first_thread);
	}
	for (;;)
		pause();
}
