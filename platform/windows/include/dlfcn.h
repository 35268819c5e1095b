/* windows/posix.h declares what the sources use of this header. */
