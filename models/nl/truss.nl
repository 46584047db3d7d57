g3 1 1 0	# problem truss
 4 1 1 0 0 	# vars, constraints, objectives, ranges, eqns
 1 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 4 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 4 4 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o54	# sumlist
4	# (n)
o3	# /
n313920
v0	#x[1]
o3	# /
n497245
v1	#x[2]
o3	# /
n22500
v2	#x[3]
o3	# /
n67326
v3	#x[4]
O0 1	#f
n0
x0	# initial guess
r	#1 ranges (rhs's)
1 25200	#c[1]
b	#4 bounds (on variables)
0 30 1000	#x[1]
0 24 1000	#x[2]
0 14.4 1000	#x[3]
0 11.2 1000	#x[4]
k3	#intermediate Jacobian column lengths
1
2
3
J0 4	#c[1]
0 0
1 0
2 0
3 0
G0 4	#f
0 -600
1 -2910.4
2 -750
3 -1747.9
