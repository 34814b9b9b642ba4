/* Stands in for libFuzzer: runs a target on each file of some folders, and fails if there is none. */
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/harness.h"

int main(int count, char **arguments) {
    size_t inputs = 0;
    for (int index = 1; index < count; index++) {
        DIR *folder = opendir(arguments[index]);
        assert(folder);
        for (const struct dirent *entry; (entry = readdir(folder));) {
            if (entry->d_name[0] == '.') continue;
            int file = openat(dirfd(folder), entry->d_name, O_RDONLY);
            struct stat status;
            assert(!fstat(file, &status));
            uint8_t *data = malloc(status.st_size);
            assert(read(file, data, status.st_size) == status.st_size);
            LLVMFuzzerTestOneInput(data, status.st_size);
            free(data);
            close(file);
            inputs++;
        }
        closedir(folder);
    }
    printf("%zu inputs\n", inputs);
    return !inputs;
}
