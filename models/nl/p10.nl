g3 1 1 0	# problem p10
 2 2 1 0 0 	# vars, constraints, objectives, ranges, eqns
 2 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 2 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 4 2 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o2	#*
o2	#*
n-16
v0	#x[1]
v1	#x[2]
C1	#c[2]
o0	#+
o2	#*
n-4
o5	#^
v0	#x[1]
n2
o2	#*
n-4
o5	#^
v1	#x[2]
n2
O0 0	#f
n0
x0	# initial guess
r	#2 ranges (rhs's)
1 -1	#c[1]
1 -1	#c[2]
b	#2 bounds (on variables)
0 0 1	#x[1]
0 0 1	#x[2]
k1	#intermediate Jacobian column lengths
2
J0 2	#c[1]
0 0
1 0
J1 2	#c[2]
0 0
1 0
G0 2	#f
0 2
1 1
