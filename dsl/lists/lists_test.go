package lists_test

import (
	"fmt"
	"strconv"

	"github.com/epi-lang/epi/dsl/lists"
)

func Example() {
	isOdd := func(i int) bool { return i%2 == 1 }
	odd := lists.Where(5, isOdd)
	fmt.Println(odd, lists.Except(5, odd), lists.Mask(5, odd), lists.All(odd, isOdd), lists.All(lists.UpTo(2), isOdd))
	fmt.Println(lists.Block([][]string{{"a", "b"}, {"c", "d"}}, []int{1, 0}, []int{1}))
	fmt.Println(lists.Map(nil, strconv.Itoa) == nil, lists.Filter([]int{2}, isOdd) == nil)
	// Output:
	// [1 3] [0 2 4] [false true false true false] true false
	// [[d] [b]]
	// false true
}
