// The quarter pipe in ten-node tetrahedra, in mm: gmsh -3 tetra-pipe.geo -o tetra-pipe.msh
bore = 36.8; outside = 44.5; half_band = 15; half_length = 250;
water = Acos(1 - 2 * 0.7);

// The cross-section at mid-length, split at the water line
Point(1) = {0, 0, 0};
Point(2) = {0, -bore, 0}; Point(3) = {bore * Sin(water), -bore * Cos(water), 0}; Point(4) = {0, bore, 0};
Point(5) = {0, outside, 0}; Point(6) = {outside, 0, 0}; Point(7) = {0, -outside, 0};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5};
Circle(4) = {5, 1, 6}; Circle(5) = {6, 1, 7}; Line(6) = {7, 2};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
band[] = Extrude {0, 0, half_band} { Surface{1}; };
rest[] = Extrude {0, 0, half_length - half_band} { Surface{band[0]}; };

Physical Volume("band") = {band[1]};
Physical Volume("rest") = {rest[1]};
Physical Surface("wetted") = {band[2], rest[2]};
Physical Surface("bore") = {band[{2, 3}], rest[{2, 3}]};
Physical Surface("outside") = {band[{5, 6}], rest[{5, 6}]};
Physical Surface("symmetry_x") = {band[{4, 7}], rest[{4, 7}]};
Physical Surface("symmetry_z") = {1};
Physical Surface("end") = {rest[0]};
Physical Point("pin") = {7};

// Cells are smallest on the bore just below the water line, and grow away from the band.
Field[1] = MathEval;
Field[1].F = "Min(Min(1.2 + 0.22 * Sqrt((x - 35.5)^2 + (y - 9)^2 + z^2), 5 + 0.12 * z), 18)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.ElementOrder = 2;
