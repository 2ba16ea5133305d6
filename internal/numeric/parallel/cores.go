package parallel

import (
	"os"
	"runtime"
	"sync/atomic"
)

// usualCallers is how many jobs and heavy requests may compute at once and still leave every core's thread to requests.
const usualCallers = 4

var addedThreads atomic.Int64

// Cores returns how many cores calculations may fill.
func Cores() int { return max(1, runtime.GOMAXPROCS(0)-int(addedThreads.Load())) }

// MakeRoomForRequests lets Go run more threads than calculations fill. Go looks at the
// network only every 10 ms while all its threads compute; the kernel wakes an idle one at once.
// It respects GOMAXPROCS and a container's CPU limit, where more threads would get the process throttled.
func MakeRoomForRequests() {
	if cores := runtime.GOMAXPROCS(0); cores == runtime.NumCPU() && os.Getenv("GOMAXPROCS") == "" {
		added := cores - 1 + usualCallers
		addedThreads.Store(int64(added))
		runtime.GOMAXPROCS(cores + added)
	}
}
