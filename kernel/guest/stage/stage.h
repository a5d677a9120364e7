/* What the parts of the stage share. */
#include "../common.h"

#define TUNABLES "/sys/kernel/debug/sched/"
/* No task is given this one, so that the stage can always end the run. */
#define TOP_PRIORITY 99

struct task {
	int policy, priority;
	char *group;
	int64_t delay_ns;
	pid_t process, thread;
	/* Where the thread keeps the time that it sleeps until. */
	off_t deadline_address;
};

/* settings.c */
extern int overridden_count;
char *first_line(const char *path);
void override(const char *path, const char *value);
void apply_settings(FILE *plan);
void restore(int kept);

/* players.c */
extern struct task *tasks;
extern int task_count;
void start_players(FILE *plan);
void set_start_times(int64_t zero_ns);
void check_players(void);
void end_players(void);

/* queues.c */
void make_groups(FILE *plan);
void level_vruntimes(void);
void remove_groups(void);
