/* Sends files to the host through QEMU's debug port, each as a line "SIZE NAME" and then its bytes. */
#include "../common.h"
#include <sys/io.h>
#include <sys/stat.h>

#define DEBUG_PORT 0xe9

static void send_file(const char *path)
{
	static char block[1 << 16];
	int file = MUST(open(path, O_RDONLY));
	struct stat status;
	long size;

	MUST(fstat(file, &status));
	outsb(DEBUG_PORT, block, snprintf(block, sizeof(block), "%ld %s\n", status.st_size, path));
	while ((size = MUST(read(file, block, sizeof(block)))) > 0)
		outsb(DEBUG_PORT, block, size);
	close(file);
}

int main(int count, char **paths)
{
	MUST(ioperm(DEBUG_PORT, 1, 1));
	for (int i = 1; i < count; i++)
		send_file(paths[i]);
}
