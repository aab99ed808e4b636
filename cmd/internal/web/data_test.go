package web

import (
	"fmt"
	"math"
	"testing"
)

func TestADroppedFileIsDrawnAndFitted(t *testing.T) {
	data := "date;I\n"
	for day := range 9 {
		data += fmt.Sprintf("0%d/03/2020;%.0f\n", day+1, 1e5*math.Exp(-0.25*float64(day)))
	}
	page := openTab(t, modelFile(t, "compartments I, R\nparam gamma = 1\nI -> R : gamma*I\ninit I = 100000\n"))
	page.await(`document.querySelector("#trajectory svg") !== null`)
	page.value(fmt.Sprintf(`(() => {
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([%q], "ill.csv"));
		document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
	})()`, data))
	page.shows("#overlay", "could be 1 March 2020 or 3 January 2020; choose the order")
	page.value(`Object.assign(document.querySelector("#dates"), { value: "dmy" }).dispatchEvent(new Event("change"))`)
	page.await(`document.querySelector("#overlay svg") !== null`)
	page.value(`document.querySelector("#fit").click()`)
	page.shows("#fitted", "tick what is to be estimated")
	page.value(`document.querySelector("#estimate input[value=gamma]").click()`)
	page.value(`document.querySelector("#fit").click()`)
	page.await(`!document.querySelector("#use-fit").hidden`)
	page.value(`document.querySelector("#use-fit").click()`)
	page.await(`/scenario fitted: gamma = 0\.2(500|499)/.test(document.querySelector("#text").value)`)
	page.await(`document.querySelector("#scenario").value === "fitted"`)
}
