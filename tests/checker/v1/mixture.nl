g3 1 1 0	# problem mixture
 3 1 1 0 0 	# vars, constraints, objectives, ranges, eqns
 0 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 0 3 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 3 3 	# nonzeros in Jacobian, obj. gradient
 0 0	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0
n0
O0 0
o54
6
o2
v0
o43
v0
o2
v1
o43
v1
o16
o2
o0
v0
v1
o43
o0
v0
v1
o5
v2
n2
o5
v0
n2
o2
v0
v2
x0
r
2 1.2
b
0 0 1
0 0 1
0 0 1
k2
1
2
J0 3
0 1
1 1
2 1
G0 3
0 -1
1 0
2 0
