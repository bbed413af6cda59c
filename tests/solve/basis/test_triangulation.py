"""The basis from a cone's generators, held to completion."""

from dataclasses import replace

from hypothesis import given

from tbnlang.model import Monomer, Network
from tbnlang.solve.basis import Bases, hilbert
from tbnlang.solve.basis.triangulation import by_triangulation
from tbnlang.solve.context import Context
from tbnlang.solve.design import design
from tests.support.bases import ask, random_system
from tests.support.designs import brief, polymers
from tests.support.routes import ran
from tests.support.strategies import seeds


def finished(search):
    try:
        while True:
            next(search)
    except StopIteration as end:
        return end.value


@given(seeds)
def test_multiples_of_the_basis_give_it_back(seed):
    system = random_system(seed, largest=3, columns=4)
    basis = hilbert(system, Context())
    generators = [tuple((m, n * (1 + (seed >> i) % 2)) for m, n in polymer) for i, polymer in enumerate(basis)]
    assert not basis or sorted(finished(by_triangulation(system, generators))) == sorted(basis)


TRIPLES = (
    "A B D, A B H, A C I, A D J, A E G, A F H, B C E, B C J, B F I, B G J, C D F, C G H, "
    "D E I, D G H, E F J, E H I, F G I, H I J, A B C, D E F"
)


def test_a_design_that_is_too_much_for_completion_has_its_basis_at_once():
    """Normaliz gives the same two numbers."""
    cache, wanted = Bases(), polymers(TRIPLES)
    answer = design(brief(wanted), Context(), cache, engine=None)
    basis = ask(answer.network, context := Context(), cache).polymers
    assert ran(context.route, "triangulation") and ran(context.route, "completion", "gave up")
    assert (answer.sites, len(basis)) == (236, 393) and set(wanted) < set(basis)
    assert list(basis) == sorted(basis, key=lambda polymer: (polymer.size, polymer.sort_key))


def test_what_was_learnt_is_not_used_once_the_cone_is_another():
    cache = Bases()
    network = design(brief(polymers("A B, B C, A C")), Context(), cache, engine=None).network
    flipped = Network((replace(network.monomers[0], count=9), *network.monomers[1:]))
    joined = Network((*network.monomers, Monomer.of("D", "s0")))
    for other in (flipped, joined, Network(network.monomers[1:])):
        assert ask(other, cache=cache).polymers == ask(other).polymers
    for options in ({"unsaturated": True}, {"max_size": 2}):
        assert ask(network, cache=cache, **options).polymers == ask(network, **options).polymers


def test_alike_monomers_in_a_design():
    wanted = polymers("G A, G B, A, B, G2 A, G2 B")
    answer = design(brief(wanted), Context(), Bases())
    assert (answer.sites, answer.extra) == (1, ())
