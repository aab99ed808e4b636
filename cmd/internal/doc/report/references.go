package report

import (
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
)

type source struct{ cited, reference string }

// sources are the works that the catalogue cites, in alphabetical order, each with the words that cite it.
var sources = []source{
	{"Allen 2017", "Allen, L. J. S. (2017). A primer on stochastic epidemic models: formulation, numerical simulation, and analysis. Infectious Disease Modelling 2, 128–142."},
	{"Allen and van den Driessche", "Allen, L. J. S. & van den Driessche, P. (2013). Relations between deterministic and stochastic thresholds for disease extinction in continuous- and discrete-time infectious disease models. Mathematical Biosciences 243, 99–108."},
	{"Castillo-Chavez and Song", "Castillo-Chavez, C. & Song, B. (2004). Dynamical models of tuberculosis and their applications. Mathematical Biosciences and Engineering 1, 361–404."},
	{"Dancer 1983", "Dancer, E. N. (1983). On the indices of fixed points of mappings in cones and applications. Journal of Mathematical Analysis and Applications 91, 131–151."},
	{"Fleming and Rishel", "Fleming, W. H. & Rishel, R. W. (1975). Deterministic and Stochastic Optimal Control. Springer, New York."},
	{"Hethcote and Thieme", "Hethcote, H. W. & Thieme, H. R. (1985). Stability of the endemic equilibrium in epidemic models with subpopulations. Mathematical Biosciences 75, 205–227."},
	{"Hofbauer 1990", "Hofbauer, J. (1990). An index theorem for dissipative semiflows. Rocky Mountain Journal of Mathematics 20, 1017–1031."},
	{"Hurwitz ", "Hurwitz, A. (1895). Ueber die Bedingungen, unter welchen eine Gleichung nur Wurzeln mit negativen reellen Theilen besitzt. Mathematische Annalen 46, 273–284."},
	{"Iggidr, Kalitine and Outbib", "Iggidr, A., Kalitine, B. & Outbib, R. (1996). Semidefinite Lyapunov functions: stability and stabilization. Mathematics of Control, Signals and Systems 9, 95–106."},
	{"Kamke 1932", "Kamke, E. (1932). Zur Theorie der Systeme gewöhnlicher Differentialgleichungen II. Acta Mathematica 58, 57–85."},
	{"Lajmanovich and Yorke", "Lajmanovich, A. & Yorke, J. A. (1976). A deterministic model for gonorrhea in a nonhomogeneous population. Mathematical Biosciences 28, 221–236."},
	{"LaSalle 1976", "LaSalle, J. P. (1976). The Stability of Dynamical Systems. SIAM, Philadelphia."},
	{"Li and Muldowney", "Li, M. Y. & Muldowney, J. S. (1996). A geometric approach to global-stability problems. SIAM Journal on Mathematical Analysis 27, 1070–1083."},
	{"Liénard and Chipart", "Liénard, A. & Chipart, H. (1914). Sur le signe de la partie réelle des racines d’une équation algébrique. Journal de Mathématiques Pures et Appliquées 10, 291–346."},
	{"Nagumo 1942", "Nagumo, M. (1942). Über die Lage der Integralkurven gewöhnlicher Differentialgleichungen. Proceedings of the Physico-Mathematical Society of Japan 24, 551–559."},
	{"Perko 2001", "Perko, L. (2001). Differential Equations and Dynamical Systems, third edition. Springer, New York."},
	{"Pontryagin et al.", "Pontryagin, L. S., Boltyanskii, V. G., Gamkrelidze, R. V. & Mishchenko, E. F. (1962). The Mathematical Theory of Optimal Processes. Interscience, New York."},
	{"Sedoglavic 2002", "Sedoglavic, A. (2002). A probabilistic algorithm to test local algebraic observability in polynomial time. Journal of Symbolic Computation 33, 735–755."},
	{"Shuai and van den Driessche", "Shuai, Z. & van den Driessche, P. (2013). Global stability of infectious disease models using Lyapunov functions. SIAM Journal on Applied Mathematics 73, 1513–1532."},
	{"Thieme 1992", "Thieme, H. R. (1992). Convergence results and a Poincaré–Bendixson trichotomy for asymptotically autonomous differential equations. Journal of Mathematical Biology 30, 755–763."},
	{"Thieme (1993", "Thieme, H. R. (1993). Persistence under relaxed point-dissipativity (with application to an endemic model). SIAM Journal on Mathematical Analysis 24, 407–435."},
	{"van den Driessche and Watmough", "van den Driessche, P. & Watmough, J. (2002). Reproduction numbers and sub-threshold endemic equilibria for compartmental models of disease transmission. Mathematical Biosciences 180, 29–48."},
	{"Vehtari and others", "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. & Bürkner, P.-C. (2021). Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16, 667–718."},
	{"Wang and Zhao", "Wang, W. & Zhao, X.-Q. (2008). Threshold dynamics for compartmental epidemic models in periodic environments. Journal of Dynamics and Differential Equations 20, 699–717."},
	{"Zhao 1995", "Zhao, X.-Q. (1995). Uniform persistence and periodic coexistence states in infinite-dimensional periodic semiflows with applications. Canadian Applied Mathematics Quarterly 3, 473–495."},
}

// references are the works that the sections so far have cited.
func references(written []doc.Block) []doc.Block {
	var said strings.Builder
	for _, block := range written {
		if paragraph, ok := block.(doc.Paragraph); ok {
			for _, note := range paragraph.Notes {
				note.Args, note.Display = nil, nil // a user's words cite nothing
				said.WriteString(note.Error())
			}
		}
	}
	var list doc.References
	for _, source := range sources {
		if strings.Contains(said.String(), source.cited) {
			list.Works = append(list.Works, source.reference)
		}
	}
	if list.Works == nil {
		return nil
	}
	return []doc.Block{list}
}
