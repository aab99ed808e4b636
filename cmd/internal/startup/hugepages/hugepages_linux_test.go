package hugepages

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// This fails if a new Go release places stacks or maps its heap differently, which would only cost time.
func TestTheStartOfTheHeapIsAdvised(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no transparent huge pages")
	}
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	var size, advised int
	for line := range strings.Lines(string(mappings)) {
		if _, err := fmt.Sscanf(line, "Size: %d kB", &size); err != nil && slices.Contains(strings.Fields(line), "hg") {
			advised += size << 10
		}
	}
	if advised < 7*hugePage || advised > 12*hugePage {
		t.Errorf("%d MB are advised, not about 16", advised>>20)
	}
}
