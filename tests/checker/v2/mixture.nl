g3 1 1 0	# problem unknown
 7 5 1 0 0 	# vars, constraints, objectives, ranges, eqns
 1 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 2 4 2 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 3 0 0 0 1 	# discrete variables: binary, integer, nonlinear (b,c,o)
 12 7 	# nonzeros in Jacobian, obj. gradient
 0 0	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0
o0
o5
v0
n2
o5
v1
n2
C1
n0
C2
n0
C3
n0
C4
n0
O0 0
o54
4
o5
o0
v2
n-3
n2
o5
o0
v0
n-4
n2
o5
o0
v1
n-5
n2
o5
o0
v3
n-2.6
n2
x0
r
1 20
1 0
1 0
1 0
1 12.5
b
0 0 9
0 0 9
0 0 9
0 0 7
0 0 1
0 0 1
0 0 1
k6
2
4
5
6
8
10
J0 2
0 0
1 0
J1 2
2 1
4 -9
J2 2
0 1
5 -9
J3 2
1 1
6 -9
J4 4
3 2
4 3
5 4
6 5
G0 7
0 0
1 0
2 0
3 0
4 7
5 10
6 13
