package web

import (
	"fmt"
	"strings"
	"testing"
)

func (p tab) paste(text string) {
	p.Helper()
	p.value(fmt.Sprintf(`((area, data) => {
		data.setData("text/plain", %q);
		area.dispatchEvent(new ClipboardEvent("paste", { clipboardData: data }));
		area.value += data.getData("text/plain");
		area.dispatchEvent(new Event("input"));
	})(document.querySelector("#text"), new DataTransfer())`, text))
}

func TestPastedEquationsAreOfferedAsAModel(t *testing.T) {
	page := openTab(t, modelFile(t, sir))
	page.settle()
	page.paste("dS\ndt = −βSI\nN\n")
	page.shows("#pasted", "pasted text:3: this may be the bottom of a fraction")
	page.paste("$$\\dot S = 2 - bSI - S \\\\ \\dot I = bSI - I$$ with $b = 1.75$")
	page.shows("#pasted", "Import it")
	page.click("#pasted button")
	page.shows("#threshold", "3.5")
	if page.undo(); !strings.HasPrefix(page.text(), sir) {
		t.Errorf("undoing the import left\n%s", page.text())
	}
}
