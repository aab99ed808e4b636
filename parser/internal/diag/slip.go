package diag

import (
	"slices"
	"strings"
	"unicode"
)

var greek = strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega")

// greekStart is the name of the Greek letter that a word starts with, or "".
func greekStart(word string) string {
	for _, letter := range greek {
		rest := word[min(len(letter), len(word)):]
		isWord := len(letter) <= 3 && len(rest) >= 2 && unicode.IsLower(rune(rest[0])) && unicode.IsLower(rune(rest[1])) // child, not chi
		if strings.HasPrefix(strings.ToLower(word), letter) && !isWord {
			return letter
		}
	}
	return ""
}

// Slip is like Nearest, and also says whether name can be nothing but a slip for
// the result. It cannot where it is a fair name of its own: beside beta1, mu_h,
// Lambda and R, a model may well lack beta2, mu_v, lambda and r.
func Slip(name string, candidates []string) (near string, sure bool) {
	near = Nearest(name, candidates)
	others := slices.DeleteFunc(slices.Clone(candidates), func(other string) bool { return other == near })
	return near, near != "" && isMisspelt(name, near) && !slices.ContainsFunc(others, func(other string) bool { return isMisspelt(name, other) })
}

// sameCase is lookalikes for capital letters.
var sameCase = strings.NewReplacer("_", "", "А", "A", "В", "B", "Е", "E", "К", "K", "М", "M", "Н", "H", "О", "O", "Р", "P", "С", "C", "Т", "T", "Х", "X", "І", "I", "Ѕ", "S")

func isMisspelt(typed, meant string) bool {
	if lookalikes.Replace(sameCase.Replace(typed)) == lookalikes.Replace(sameCase.Replace(meant)) || len(meant) > 2 && greekStart(meant) == "" && typed == meant+"s" {
		return true
	}
	stem := greekStart(meant)
	if stem == "" {
		stem, _, _ = strings.Cut(strings.TrimRight(meant, "0123456789"), "_")
	}
	typedStem, sameEnd := strings.CutSuffix(strings.ReplaceAll(typed, "_", ""), strings.ReplaceAll(meant[min(len(stem), len(meant)):], "_", ""))
	a, b := []rune(fold(typedStem)), []rune(fold(stem))
	switch {
	case !sameEnd || len(b) < 4 || greekStart(typed) != "" || strings.TrimRight(typedStem, "0123456789") != typedStem:
		return false
	case greekStart(meant) != "" && typed[0] != meant[0] && strings.EqualFold(typed[:1], meant[:1]):
		return false // Lamda beside lambda
	case greekStart(meant) == "" && len(a) >= len(b) && string(a[:len(b)-1]) == string(b[:len(b)-1]) && string(a) != string(b):
		return false // rateA beside rateB, or rate
	}
	return distance(a, b) <= 1+len(b)/8
}
