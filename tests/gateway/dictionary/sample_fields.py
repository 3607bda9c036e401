"""Wire text that the dictionary tests share."""

from tests.support.acceptor_harness import NOW

HEADER = f"34=2|49=BROKER1|52={NOW}|56=XASE|"
PILLAR_TAGS = (
    "18=d f y|110=100|111=100|114=N|528=A|5700=LNDR|7928=N|9303=N|9403=0.01|9416=9|9478=Q|"
    "20001=1|20002=1|20003=1|20013=0|"
)
