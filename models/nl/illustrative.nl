g3 1 1 0	# problem illustrative
 2 0 1 0 0 	# vars, constraints, objectives, ranges, eqns
 0 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 0 2 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 0 2 	# nonzeros in Jacobian, obj. gradient
 1 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
O0 0	#f
o0	#+
o2	#*
o46	#cos
v0	#x[1]
o41	#sin
v1	#x[2]
o16	#-
o3	# /
v0	#x[1]
o0	#+
o5	#^
v1	#x[2]
n2
n1
x0	# initial guess
r	#0 ranges (rhs's)
b	#2 bounds (on variables)
0 -1 2	#x[1]
0 -1 1	#x[2]
k1	#intermediate Jacobian column lengths
0
G0 2	#f
0 0
1 0
