g3 1 1 0	# problem p14
 4 3 1 0 1 	# vars, constraints, objectives, ranges, eqns
 0 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 0 2 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 7 4 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
n0
C1	#c[2]
n0
C2	#c[3]
n0
O0 0	#f
o0	#+
o5	#^
v0	#x[1]
n0.6
o5	#^
v1	#x[2]
n0.6
x0	# initial guess
r	#3 ranges (rhs's)
4 0	#c[1]
1 4	#c[2]
1 4	#c[3]
b	#4 bounds (on variables)
0 1e-05 3	#x[1]
0 1e-05 4	#x[2]
0 0 2	#x[3]
0 0 1	#x[4]
k3	#intermediate Jacobian column lengths
2
4
6
J0 3	#c[1]
0 -3
1 1
2 -3
J1 2	#c[2]
0 1
2 2
J2 2	#c[3]
1 1
3 2
G0 4	#f
0 -6
1 0
2 -4
3 3
