"""Users' labels as LaTeX that prints them, in pdfLaTeX and with no further packages.

The tables of pylatexenc and Matplotlib will not do: they have commands that need further packages.
"""

import re
import unicodedata

_ESCAPES = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    # At the start of a row, these would be read as options of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{HYPHEN}": "-",
    "\N{FIGURE DASH}": "\N{EN DASH}",
    "\N{HORIZONTAL BAR}": "\N{EM DASH}",
    "\N{FRACTION SLASH}": "/",
}

# Each entry is a character followed by the name of its command.
_COMMANDS = """
    αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa
    λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φphi ϕphi χchi ψpsi
    ωomega ΓGamma ΔDelta ∆Delta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega
    ≤leq ⩽leq ≦leq ≥geq ⩾geq ≧geq ≠neq ≈approx ≡equiv ∼sim ≃simeq ≅cong ≍asymp ∝propto ≪ll ≫gg
    ≺prec ≻succ ⪯preceq ⪰succeq ⊥perp ⟂perp ∥parallel ∣mid ‖Vert ∓mp ∗ast ⋆star ∘circ ∙bullet
    ⋅cdot ⋯cdots ⋮vdots ∖setminus ⊕oplus ⊖ominus ⊗otimes ⊙odot ∑sum ∏prod ∫int ∮oint √surd ∞infty
    ∂partial ∇nabla ℓell ℏhbar ℵaleph ⊤top ∠angle △triangle ∀forall ∃exists ∅emptyset ∈in ∉notin
    ∋ni ⊂subset ⊃supset ⊆subseteq ⊇supseteq ∩cap ∪cup ∧wedge ∨vee ↔leftrightarrow ↕updownarrow
    ↦mapsto ↗nearrow ↘searrow ↙swarrow ↖nwarrow ⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ⇑Uparrow
    ⇓Downarrow ⟶longrightarrow ⟹Longrightarrow ⟨langle ⟩rangle ⌈lceil ⌉rceil ⌊lfloor ⌋rfloor
"""
_MATHEMATICS = {entry[0]: "\\" + entry[1:] for entry in _COMMANDS.split()}
_MATHEMATICS |= {"−": "-", "∕": "/", "∶": ":", "≔": ":=", "′": "'", "″": "''", "‴": "'''", "ο": "o"}
# These Greek capitals look like Latin ones, and so have no commands.
_MATHEMATICS |= {
    greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX")
}

_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "grave",
    "\N{COMBINING ACUTE ACCENT}": "acute",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "hat",
    "\N{COMBINING TILDE}": "tilde",
    "\N{COMBINING MACRON}": "bar",
    "\N{COMBINING OVERLINE}": "bar",
    "\N{COMBINING BREVE}": "breve",
    "\N{COMBINING DOT ABOVE}": "dot",
    "\N{COMBINING DIAERESIS}": "ddot",
    "\N{COMBINING CARON}": "check",
    "\N{COMBINING LONG SOLIDUS OVERLAY}": "not",
}

# pdfLaTeX's default fonts have most of the Latin letters, and some punctuation and currencies.
_BEYOND = re.compile("[^\n -žȘ-ț–—‘’“”†‡•…‰€₩₦₫₱№℃™←↑→↓]|[«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų]")


def beyond_pdflatex(text: str) -> list[str]:
    """The characters of the text that pdfLaTeX cannot print without further packages."""
    return sorted(set(_BEYOND.findall(text)))


def latex_text(label: object) -> str:
    """The label as LaTeX that prints it."""
    characters = " ".join(unicodedata.normalize("NFC", str(label)).split())
    text = "".join(map(_accented, re.findall(f".[{''.join(_ACCENTS)}]*", characters)))
    return re.sub("-(?=-)", "-{}", text)


def _accented(letter: str) -> str:
    """A character with the accents that follow it, as in β̂."""
    if len(letter) == 1 and not beyond_pdflatex(letter):
        return _latex_character(letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if not marks or not set(marks) <= set(_ACCENTS):
        return "".join(map(_latex_character, letter))
    text = _MATHEMATICS.get(base) or rf"\mbox{{{_latex_character(base)}}}"
    for mark in marks:
        text = rf"\{_ACCENTS[mark]}{{{text}}}"
    return f"${text}$"


def _latex_character(char: str) -> str:
    if char in _ESCAPES:
        return _ESCAPES[char]
    if char in _MATHEMATICS:
        return f"${_MATHEMATICS[char]}$"
    if unicodedata.category(char) in ("Cc", "Cf"):  # these print nothing
        return ""
    if not beyond_pdflatex(char):
        return char
    # Unicode spells out many others: ₂ is a lowered 2, and 𝜎 is σ in another font.
    kind, plain = unicodedata.decomposition(char), unicodedata.normalize("NFKD", char)
    if not kind.startswith("<"):
        return char
    text = latex_text(plain)
    command = {"<super>": "textsuperscript", "<sub>": "textsubscript"}.get(kind.split()[0])
    return rf"\{command}{{{text}}}" if command else text
