// A bar that leaves a patch and runs on into old concrete. Lengths in metres.
// x runs along the bar from the middle of the patch, y is the depth, and z runs to the next bar.
SetFactory("OpenCASCADE");
length = 0.2; depth = 0.15; half = 0.05; patch = 0.1; cut = 0.08; cover = 0.04; radius = 0.008;
eps = 1e-5;

Box(1) = {0, 0, 0, length, depth, half};
Box(2) = {0, 0, 0, patch, cut, half};
Cylinder(3) = {0, cover + radius, half / 2, length, 0, 0, radius};
BooleanFragments{ Volume{1, 2, 3}; Delete; }{}

bar() = Volume In BoundingBox{-eps, cover - eps, -eps, length + eps, cover + 2 * radius + eps, half + eps};
new() = Volume In BoundingBox{-eps, -eps, -eps, patch + eps, cut + eps, half + eps};
new() -= bar();
old() = Volume{:};
old() -= bar();
old() -= new();
Physical Volume("concrete") = old();
Physical Volume("repair") = new();
// A solid steel group is cut out, and its surface is where the chloride is read.
Physical Volume("steel") = bar();
Physical Surface("exposed") = Surface In BoundingBox{-eps, -eps, -eps, length + eps, eps, half + eps};

Field[1] = MathEval;
Field[1].F = "0.011 + 0.4 * max(0, y - 0.06)";
Background Field = 1;
Mesh.MeshSizeFromCurvature = 10;
