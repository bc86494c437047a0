"""The moment conditions, with their exact derivatives (chapters 2 to 5).

Each condition is a polynomial whose mean is zero at the true shocks. Methods take ``means``, of
shape (batch, monomials): the mean of each of ``monomials`` at a candidate rotation.
"""

from collections import Counter
from functools import cache, cached_property
from itertools import permutations

import numpy as np
from scipy.sparse import csr_array

from hgmm_lite.core import polynomials as algebra
from hgmm_lite.core.arrays import CACHED_FLOATS, Array, slices
from hgmm_lite.core.comoments import CoMoments, pair_indices, pairs, positions
from hgmm_lite.core.polynomials import Monomial, Polynomial, product
from hgmm_lite.core.rotations import planes


def _name(polynomial: Polynomial, n: int) -> str:
    def factor(variable: int, power: int) -> str:
        symbol = f"e{variable + 1}" if variable < n else f"m{variable - n + 1}"
        return symbol if power == 1 else f"{symbol}^{power}"

    terms = [" ".join(factor(*item) for item in Counter(m).items()) for m in polynomial if m]
    return " + ".join(terms) + (f" - {-polynomial[()]:g}" if () in polynomial else "")


def _higher_order(n: int, separate: int, asymmetric: bool) -> list[Polynomial]:
    """Co-skewness and co-kurtosis of the first ``separate`` shocks with every other shock."""
    ordered = [(i, j) for i, j in permutations(range(n), 2) if i < separate]
    result: list[Polynomial] = [{product(i, i, j): 1} for i, j in ordered]
    result += [{(i, i, j, j): 1, (): -1} for i, j in planes(separate)]
    for i in range(separate if separate < n else 0):
        # Only the sum over the pooled shocks is the same however they are rotated.
        result.append({(i, i, j, j): 1 for j in range(separate, n)} | {(): separate - n})
    return result + [{product(i, i, i, j): 1} for i, j in ordered if asymmetric]


class Conditions:
    """The non-Gaussian block stacked on the proxy block, for n shocks with the targets first.

    The non-Gaussian block holds the higher moments of the first ``separate`` shocks. If relevance
    is ``joint``, a proxy is excluded only from the shocks that are not targets.
    """

    def __init__(
        self,
        n: int,
        shock_of_proxy: tuple[int, ...],
        separate: int,
        proxy_block: bool,
        asymmetric: bool,
        joint: bool = False,
    ) -> None:
        self.n, self.shock_of_proxy = n, shock_of_proxy
        self.separate, self.asymmetric, self.joint = separate, asymmetric, joint
        self.targets = len(set(shock_of_proxy))
        self.labelled = self.targets if proxy_block else 0  # shocks that cannot swap places
        # The other shocks are pooled unless higher moments tell them apart or only one is left.
        self.identified = self.targets if max(separate, self.targets) < n - 1 else n
        self.planes = [plane for plane in planes(n) if plane[0] < self.identified]
        # Jointly relevant proxies alone say nothing about the planes of two targets.
        self.loose = np.array([joint and not separate and j < self.targets for _, j in self.planes])
        self._held = np.diag(self.loose * 1.0)  # curvature that keeps steps out of those planes

        higher = _higher_order(n, separate, asymmetric)
        exclusion: list[Polynomial] = [
            {(j, n + proxy): 1}
            for proxy, shock in enumerate(shock_of_proxy)
            for j in range(self.targets if joint else 0, n)
            if j != shock and proxy_block
        ]
        self.polynomials = higher + exclusion
        self.count, self.higher_count = len(self.polynomials), len(higher)
        self.names = [_name(polynomial, n) for polynomial in self.polynomials]

        # Three kinds of derivative, each again a polynomial. By condition and plane, the Jacobian:
        jacobian = [
            algebra.rotation_derivative(g, a) for g in self.polynomials for a in self.planes
        ]
        self._second_derivatives = self._differentiate_again(jacobian)
        # Only the Hessian's symmetric part counts, so entries (a, b) and (b, a) share one place.
        places = np.arange(len(self.planes) ** 2).reshape(len(self.planes), -1)
        self._entries = np.minimum(places, places.T)
        # By condition and shock a: dg/de_a, then its product with each shock e_b.
        self._shock_derivatives = [
            algebra.derivative(g, a, times)
            for g in self.polynomials
            for a in range(n)
            for times in [(), *((b,) for b in range(n))]
        ]
        derivatives = [*jacobian, *self._second_derivatives.values(), *self._shock_derivatives]
        self.monomials = algebra.monomials_in(self.polynomials + derivatives)
        self._positions = positions(self.monomials, n, len(shock_of_proxy))
        self._linear = algebra.coefficients(self.polynomials + jacobian, self.monomials)

    def _differentiate_again(self, jacobian: list[Polynomial]) -> dict[tuple, Polynomial]:
        """The second derivatives that are not zero, by condition and the two planes."""
        found, size = {}, len(self.planes)
        for index, first in enumerate(jacobian):
            condition, a = divmod(index, size)
            shocks = set().union(*first)
            for b, plane in enumerate(self.planes if first else ()):
                if not shocks.isdisjoint(plane):
                    found[condition, a, b] = algebra.rotation_derivative(first, plane)
        return found

    def means(self, comoments: CoMoments, rotation: Array) -> Array:
        return comoments.rotated(rotation).take(self._positions, axis=1)

    def values_and_jacobian(self, means: Array) -> tuple[Array, Array]:
        """g, of shape (batch, q), and G, its derivative for a rotation in each plane."""
        both = np.ascontiguousarray((self._linear @ means.T).T)
        return both[:, : self.count], both[:, self.count :].reshape(len(both), self.count, -1)

    def values_at(self, comoments: CoMoments, rotations: Array) -> Array:
        """g at rotations of shape (..., n, n), in chunks of bounded memory."""
        flat = rotations.reshape(-1, self.n, self.n)
        chunks = (flat[part] for part in slices(len(flat), self.n**4, CACHED_FLOATS))
        values = [self.values_and_jacobian(self.means(comoments, q))[0] for q in chunks]
        return np.concatenate(values).reshape(*rotations.shape[:-2], self.count)

    def curvature(self, means: Array, multipliers: Array) -> Array:
        r""":math:`\sum_c \lambda_c \nabla^2 g_c`, the part of the Hessian that Gauss-Newton omits.

        Each second derivative is linear in the means, so every entry of the result is a weighted
        sum of products of one multiplier :math:`\lambda_c` and one mean.
        """
        condition, monomial, coefficients = self._hessian_products
        products = multipliers.T.take(condition, axis=0) * means.T.take(monomial, axis=0)
        return (coefficients @ products).T.take(self._entries, axis=1) + self._held

    @cached_property
    def _hessian_products(self) -> tuple[Array, Array, csr_array]:
        """The condition and the monomial in each product, and its weight in each Hessian entry."""
        polynomials = list(self._second_derivatives.values())
        terms = algebra.coefficients(polynomials, self.monomials).tocoo()
        condition, a, b = np.array(list(self._second_derivatives))[terms.row].T
        values, entry = terms.data / np.where(a == b, 1, 2), self._entries[a, b]
        # Many entries need the same product, which is then computed only once.
        products, of_term = np.unique(condition * terms.shape[1] + terms.col, return_inverse=True)
        weights = csr_array((values, (entry, of_term)), (self._entries.size, len(products)))
        return *np.divmod(products, terms.shape[1]), weights

    @cached_property
    def basis(self) -> list[Monomial]:
        """1, the shocks, their pairwise products, then the conditions' own monomials."""
        low = [(), *((i,) for i in range(self.n)), *pairs(self.n)]
        return low + [monomial for monomial in algebra.monomials_in(self.polynomials) if monomial]

    @cached_property
    def _expansion_terms(self) -> tuple[Array, csr_array]:
        plain = algebra.coefficients(self.polynomials, self.basis).toarray()
        return plain, algebra.coefficients(self._shock_derivatives, self.monomials)

    def expansion(self, means: Array, correction: str) -> Array:
        r"""Each condition in terms of ``basis``, net of what estimating the VAR does to it.

        Estimating the intercept subtracts :math:`\sum_a E[\partial_a g]\, e_a`, and estimating
        the covariance :math:`\frac12 \sum_{a,b} E[e_b \partial_a g] (e_a e_b - \delta_{ab})`
        (chapter 7). The half is the symmetric square root's, so no order of variables matters.
        """
        plain, derivatives = self._expansion_terms
        if correction == "none":
            return plain[None]
        n, result = self.n, plain[None].repeat(len(means), axis=0)
        expected = (derivatives @ means.T).T.reshape(len(means), self.count, n, n + 1)
        result[..., 1 : 1 + n] -= expected[..., 0]
        if correction == "complete":
            a, b, multiplicity = pair_indices(n)
            on_pairs = (expected[..., a, b + 1] + expected[..., b, a + 1]) * (multiplicity / 2)
            result[..., 1 + n : 1 + n + len(a)] -= on_pairs
            result[..., 0] += on_pairs[..., :n].sum(axis=-1)
        return result


conditions_for = cache(Conditions)
