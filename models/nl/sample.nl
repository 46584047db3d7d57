g3 1 1 0	# problem sample
 4 2 1 0 0 	# vars, constraints, objectives, ranges, eqns
 2 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 4 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 8 4 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o54	# sumlist
4	# (n)
o3	# /
n0.16
v0	#x[1]
o3	# /
n0.36
v1	#x[2]
o3	# /
n0.64
v2	#x[3]
o3	# /
n0.64
v3	#x[4]
C1	#c[2]
o54	# sumlist
4	# (n)
o3	# /
n4
v0	#x[1]
o3	# /
n2.25
v1	#x[2]
o3	# /
n1
v2	#x[3]
o3	# /
n0.25
v3	#x[4]
O0 1	#f
n0
x0	# initial guess
r	#2 ranges (rhs's)
1 0.010085	#c[1]
1 0.0401	#c[2]
b	#4 bounds (on variables)
0 100 400000	#x[1]
0 100 300000	#x[2]
0 100 200000	#x[3]
0 100 100000	#x[4]
k3	#intermediate Jacobian column lengths
2
4
6
J0 4	#c[1]
0 0
1 0
2 0
3 0
J1 4	#c[2]
0 0
1 0
2 0
3 0
G0 4	#f
0 -1
1 -1
2 -1
3 -1
