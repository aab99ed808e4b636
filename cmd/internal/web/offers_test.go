package web

import "testing"

func TestOfferedTopicsDrawTheirFiguresInABrowser(t *testing.T) {
	const sirs = "compartments S, I\nparam beta = 0.004, gamma = 0.1\ninit S = 97, I = 3\n"
	for _, c := range []struct{ route, button, text, says string }{
		{"control", "#solve", sirs + "control u in [0, 0.2]\nS => I : beta*S*I\nI -> S : (gamma + u)*I\nminimize I + 500*u^2\nhorizon 30\n", "Hamiltonian"},
		{"stochastic", "#run", sirs + "S => I : beta*S*I\nI -> : gamma*I\n", "Markov chain"},
		{"periodic", "#find", sirs + "period 20\nS => I : beta*(1 + cos(2*pi*t/20)/2)*S*I\nI -> S : gamma*I\n", "multiplier"},
	} {
		t.Run(c.route, func(t *testing.T) {
			p := openTab(t, modelFile(t, c.text))
			p.await(`document.querySelector("` + c.button + `")?.checkVisibility() === true`)
			p.click(c.button)
			p.shows("#"+c.route, c.says)
			p.await(`document.querySelector("#` + c.route + ` svg") !== null`)
		})
	}
}
