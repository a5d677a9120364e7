/* What the parts of the player share. */
#include "../common.h"
#include <pthread.h>
#include <semaphore.h>

struct thread;

typedef void step_function(struct thread *self, const int64_t *arguments);

struct step {
	step_function *play;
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

/* script.c */
extern struct program *programs;
extern struct resource *resources;
extern int resource_count;
extern char **groups;
void read_script(FILE *script);

/* steps.c */
extern int markers;
step_function adopt, move;
step_function *step_named(const char *name);

/* main.c */
extern struct thread *threads;
extern int thread_count;
void fork_thread(const struct program *program, int group);
