/* Reads what src/confirm/player-script.ts writes, up to its list of threads. */
#include "player.h"

struct program *programs;
struct resource *resources;
int resource_count;
char **groups;

static void read_step(FILE *script, struct step *step)
{
	step->play = step_named(next_word(script));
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

static void read_resources(FILE *script)
{
	int inherits = next_number(script);
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, inherits ? PTHREAD_PRIO_INHERIT : PTHREAD_PRIO_NONE);
	resource_count = next_number(script);
	resources = zeroed(resource_count, sizeof(*resources));
	for (int i = 0; i < resource_count; i++) {
		pthread_mutex_init(&resources[i].mutex, &attributes);
		pthread_cond_init(&resources[i].condition, NULL);
		pthread_barrier_init(&resources[i].barrier, NULL, next_number(script) ?: 1);
		sem_init(&resources[i].semaphore, 0, 0);
	}
}

static void read_groups(FILE *script)
{
	int count = next_number(script);

	groups = zeroed(count, sizeof(*groups));
	for (int i = 0; i < count; i++)
		groups[i] = next_word(script);
}

void read_script(FILE *script)
{
	int program_count;

	read_resources(script);
	read_groups(script);
	program_count = next_number(script);
	programs = zeroed(program_count, sizeof(*programs));
	for (int i = 0; i < program_count; i++)
		read_program(script, &programs[i]);
}
