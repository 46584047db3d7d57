g3 1 1 0	# problem p15
 3 3 1 0 3 	# vars, constraints, objectives, ranges, eqns
 2 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 3 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 8 0 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o3	# /
o5	#^
v2	#x[3]
n2
o2	#*
v0	#x[1]
o5	#^
v1	#x[2]
n3
C1	#c[2]
o3	# /
v1	#x[2]
v0	#x[1]
C2	#c[3]
n0
O0 0	#f
n0.0
x0	# initial guess
r	#3 ranges (rhs's)
4 0.000169	#c[1]
4 3	#c[2]
4 50	#c[3]
b	#3 bounds (on variables)
0 1e-05 12.5	#x[1]
0 1e-05 37.5	#x[2]
0 0 50	#x[3]
k2	#intermediate Jacobian column lengths
3
6
J0 3	#c[1]
0 0
1 0
2 0
J1 2	#c[2]
0 0
1 0
J2 3	#c[3]
0 1
1 1
2 1
