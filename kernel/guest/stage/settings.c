/* Changes the kernel's tunables and puts them back, since one boot plays several jobs. */
#include "stage.h"

struct setting {
	const char *path, *value;
};

static struct setting overridden[64];
int overridden_count;

/* The first line of a small file, or "" if it has gone. */
char *first_line(const char *path)
{
	static char line[256];
	FILE *file = fopen(path, "r");

	if (!file || !fgets(line, sizeof(line), file))
		line[0] = 0;
	if (file)
		fclose(file);
	return line;
}

void override(const char *path, const char *value)
{
	overridden[overridden_count++] = (struct setting){ path, strdup(first_line(path)) };
	write_file(path, value);
}

void apply_settings(FILE *plan)
{
	for (int left = next_number(plan); left > 0; left--) {
		char *path = next_word(plan);

		override(path, next_word(plan));
	}
}

void restore(int kept)
{
	while (overridden_count > kept) {
		overridden_count--;
		write_file(overridden[overridden_count].path, overridden[overridden_count].value);
	}
}
