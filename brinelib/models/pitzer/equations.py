"""The Pitzer equations for one brine, as Vančina, Kester and Bilinski (1997) print them.

The names are the paper's symbols. This is the oracle that the fast kernel is tested against.
Like the paper it treats ions only, and no neutral species. Two signs are mended: C is Cφ *divided
by* 2√|z z|, and the argument of g is α2 *times* √I. The paper leaves Φ and the osmotic coefficient
to its sources; they are in the form of Harvie, Møller and Weare (1984).
"""

from collections.abc import Mapping
from functools import partial
from itertools import combinations
from math import exp, log, sqrt

from brinelib.core.formulas import CHARGE
from brinelib.models.pitzer.electrostatic import j_integral
from brinelib.models.pitzer.parameters import DEBYE_B, alphas, parameter_set

z, b = CHARGE, DEBYE_B


def g(x: float) -> float:
    """How the fitted attraction or repulsion of a pair fades with x = α√I."""
    return 2 * (1 - (1 + x) * exp(-x)) / x**2


def g_prime(x: float) -> float:
    """The paper's g′, which is I × dg/dI."""
    return -2 * (1 - (1 + x + x**2 / 2) * exp(-x)) / x**2


class Brine:
    """One brine with its parameters. `m` is mol per kg of water, keyed by ion.

    >>> brine = Brine({"Na": 4.0, "Mg": 1.0, "Cl": 6.0}, "hmw84")
    >>> print(f"{exp(brine.ln_gamma('Na')):.3f} {brine.osmotic_coefficient():.3f}")
    0.861 1.453
    """

    def __init__(
        self, m: Mapping[str, float], parameters: str = "hmw84", temperature_c: float = 25.0
    ) -> None:
        chosen = parameter_set(parameters)
        self.parameter = partial(chosen.value, temperature_c=temperature_c)
        self.electrostatic = chosen.electrostatic
        self.m = m
        self.cations = [ion for ion in m if z[ion] > 0]
        self.anions = [ion for ion in m if z[ion] < 0]
        self.A_phi = self.parameter("aphi")
        self.I = sum(z[i] ** 2 * m[i] for i in m) / 2
        self.Z = sum(abs(z[i]) * m[i] for i in m)

    def B(self, M: str, X: str) -> float:
        """The term for a cation and an anion."""
        B = self.parameter("beta0", M, X)
        for beta, alpha in alphas(M, X).items():
            B += self.parameter(beta, M, X) * g(alpha * sqrt(self.I))
        return B

    def B_prime(self, M: str, X: str) -> float:
        """dB/dI."""
        B_prime = 0.0
        for beta, alpha in alphas(M, X).items():
            B_prime += self.parameter(beta, M, X) * g_prime(alpha * sqrt(self.I)) / self.I
        return B_prime

    def C(self, M: str, X: str) -> float:
        """The term for three ions of one salt."""
        return self.parameter("cphi", M, X) / (2 * sqrt(abs(z[M] * z[X])))

    def Phi(self, i: str, j: str) -> float:
        """The term for two different ions of like sign: a fitted θ, plus Eθ from theory."""
        return self.parameter("theta", i, j) + self._e_theta(i, j)[0]

    def Phi_prime(self, i: str, j: str) -> float:
        """dΦ/dI."""
        return self._e_theta(i, j)[1]

    def Psi(self, i: str, j: str, k: str) -> float:
        """The term for two different ions of one sign, and one of the other."""
        return self.parameter("psi", i, j, k)

    def _e_theta(self, i: str, j: str) -> tuple[float, float]:
        """Eθ and dEθ/dI, after Pitzer (1975). Both vanish for equal charges."""
        if not self.electrostatic or z[i] == z[j]:
            return 0.0, 0.0
        sum_J = sum_xJ_prime = 0.0
        for weight, charges in ((1, z[i] * z[j]), (-0.5, z[i] ** 2), (-0.5, z[j] ** 2)):
            x = 6 * charges * self.A_phi * sqrt(self.I)
            J, J_prime = j_integral(x)
            sum_J += weight * float(J)
            sum_xJ_prime += weight * x * float(J_prime)
        e_theta = z[i] * z[j] / (4 * self.I) * sum_J
        return e_theta, -e_theta / self.I + z[i] * z[j] / (8 * self.I**2) * sum_xJ_prime

    def F(self) -> float:
        """The Debye-Hückel term, and what each pair adds by changing with ionic strength."""
        m, root = self.m, sqrt(self.I)
        F = -self.A_phi * (root / (1 + b * root) + 2 / b * log(1 + b * root))
        for c in self.cations:
            for a in self.anions:
                F += m[c] * m[a] * self.B_prime(c, a)
        for i, j in [*combinations(self.cations, 2), *combinations(self.anions, 2)]:
            F += m[i] * m[j] * self.Phi_prime(i, j)
        return F

    def ln_gamma(self, M: str) -> float:
        """ln γ of a cation M. For an anion, the two lists of ions change places."""
        m, cations, anions = self.m, self.cations, self.anions
        if M in anions:
            cations, anions = anions, cations

        ln_gamma = z[M] ** 2 * self.F()
        for a in anions:
            ln_gamma += m[a] * (2 * self.B(M, a) + self.Z * self.C(M, a))
        for c in cations:
            if c != M:
                triplets = sum(m[a] * self.Psi(M, c, a) for a in anions)
                ln_gamma += m[c] * (2 * self.Phi(M, c) + triplets)
        for a, a2 in combinations(anions, 2):
            ln_gamma += m[a] * m[a2] * self.Psi(a, a2, M)
        for c in cations:
            for a in anions:
                ln_gamma += abs(z[M]) * m[c] * m[a] * self.C(c, a)
        return ln_gamma

    def osmotic_coefficient(self) -> float:
        """φ, from which ln(water activity) is -φ M_w Σ m."""
        m = self.m
        half = -self.A_phi * self.I**1.5 / (1 + b * sqrt(self.I))
        for c in self.cations:
            for a in self.anions:
                B_phi = self.B(c, a) + self.I * self.B_prime(c, a)
                half += m[c] * m[a] * (B_phi + self.Z * self.C(c, a))
        for alike, others in ((self.cations, self.anions), (self.anions, self.cations)):
            for i, j in combinations(alike, 2):
                Phi_phi = self.Phi(i, j) + self.I * self.Phi_prime(i, j)
                half += m[i] * m[j] * (Phi_phi + sum(m[k] * self.Psi(i, j, k) for k in others))
        return 1 + 2 * half / sum(m.values())
