"""Small inputs for the tests of the app. All are made up."""

from slfem.support.shipped import shipped_folder
from tests.support import QUAY_WALL

WALL = QUAY_WALL.read_text("utf-8") + "samples = 8192\n"
"""Its last table is [analysis]."""
CORES = "Depth (mm),Chloride (% of binder)\n5,2.0\n15,2.4\n25,1.6\n35,0.8\n45,0.35\n55,0.15\n"
COVERS = "Cover (mm)\n" + "\n".join(map(str, range(50, 62)))
PLAIN = """
[concrete]
cover = 50
diffusion_coefficient = 5e-12
ageing_exponent = 0.3
[exposure]
surface_chloride = 3.0
[criteria]
critical_chloride = 0.6
service_life = 50
"""
PLAN = """
title = "Deck"
[concrete]
age = 32
cement = "CEM I"
binder_content = 330
density = 2350
[exposure]
class = "XD3"
temperature = 10
[criteria]
critical_chloride = { mean = 0.6, sd = 0.1 }
service_life = 20
target_beta = 1.3
[analysis]
samples = 512
[survey]
chloride = "car-park-chloride.csv"
cover = "car-park-cover.csv"
zone = ["Aisles", "Bays"]
[[zone]]
name = "Aisles"
area = 1100
[[zone]]
name = "Bays"
area = 2000
[[option]]
name = "Do nothing"
[[option]]
name = "Mortar"
removal_depth = 30
material = "PCC I"
"""
SURVEY = sorted(shipped_folder("examples").glob("car-park-*.csv"))
