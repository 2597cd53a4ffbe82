// The corner of a beam, with 25 mm of its 50 mm cover replaced on both faces. Lengths in mm.
SetFactory("OpenCASCADE");
size = 250; cut = 25; cover = 50; radius = 10;
centre = cover + radius;
eps = 0.01;

Rectangle(1) = {0, 0, 0, size, size};
Rectangle(2) = {cut, cut, 0, size - cut, size - cut};
Disk(3) = {centre, centre, 0, radius};
BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2}; };
BooleanDifference(5) = { Surface{2}; Delete; }{ Surface{3}; Delete; };
// The two materials must share their interface, or no chloride can cross it.
BooleanFragments{ Surface{4, 5}; Delete; }{}

// Tags change in a Boolean operation, so find the parts by their place, and only afterwards.
old() = Surface In BoundingBox{cut - eps, cut - eps, -eps, size + eps, size + eps, eps};
new() = Surface{:};
new() -= old();
Physical Surface("concrete") = old();
Physical Surface("repair") = new();
// A group for each face, so that their residual profiles add up in the corner.
Physical Curve("exposed_soffit") = Curve In BoundingBox{-eps, -eps, -eps, size + eps, eps, eps};
Physical Curve("exposed_side") = Curve In BoundingBox{-eps, -eps, -eps, eps, size + eps, eps};
Physical Curve("steel") = Curve In BoundingBox{cover - eps, cover - eps, -eps,
                                               centre + radius + eps, centre + radius + eps, eps};
// The other two edges are in no group, and so are sealed.

// Fine in the cover and round the bar, and coarser towards the core.
Field[1] = MathEval;
Field[1].F = "5 + 0.2 * max(0, min(x, y) - 70)";
Background Field = 1;
Mesh.MeshSizeFromCurvature = 40;
