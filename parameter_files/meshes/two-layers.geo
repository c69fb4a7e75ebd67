// A wall of 1 mm, through its thickness: 0.2 mm of armour on 0.8 mm of substrate. In metres.
Point(1) = {0, 0, 0}; Point(2) = {2e-4, 0, 0}; Point(3) = {1e-3, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3};
Transfinite Curve{1, 2} = 41;
Physical Curve("armour") = {1};
Physical Curve("substrate") = {2};
Physical Point("gas") = {1};
Physical Point("vacuum") = {3};
