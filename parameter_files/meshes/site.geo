// A site of 300 m by 200 m: 12 m of gravel, 4 m of silt and 14 m of sand, with a pond on top.
size = 36;
Point(1) = {0, 0, 30, size};     Point(2) = {300, 0, 30, size};
Point(3) = {300, 200, 30, size}; Point(4) = {0, 200, 30, size};
Point(5) = {50, 85, 30, size / 3.5};  Point(6) = {80, 85, 30, size / 3.5};
Point(7) = {80, 115, 30, size / 3.5}; Point(8) = {50, 115, 30, size / 3.5};
Point(9) = {220, 100, 30, size / 4};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {5, 6}; Line(6) = {6, 7}; Line(7) = {7, 8}; Line(8) = {8, 5};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};
Point{9} In Surface{1};
// Each extrusion gives the base, the volume and the sides of the ground, and from 10 on those under the pond.
sand[] = Extrude {0, 0, -14} { Surface{1, 2}; Layers{4}; };
silt[] = Extrude {0, 0, -4} { Surface{sand[0], sand[10]}; Layers{1}; };
gravel[] = Extrude {0, 0, -12} { Surface{silt[0], silt[10]}; Layers{3}; };
Physical Volume("sand") = {sand[1], sand[11]};
Physical Volume("silt") = {silt[1], silt[11]};
Physical Volume("gravel") = {gravel[1], gravel[11]};
Physical Surface("west") = {sand[5], silt[5], gravel[5]};
Physical Surface("east") = {sand[3], silt[3], gravel[3]};
Physical Surface("pond") = {2};
