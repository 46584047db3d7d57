g3 1 1 0	# problem simple_a
 1 1 1 0 0 	# vars, constraints, objectives, ranges, eqns
 1 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 1 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 1 1 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o5	#^
v0	#x[1]
n2
O0 0	#f
n0
x0	# initial guess
r	#1 ranges (rhs's)
1 -1	#c[1]
b	#1 bounds (on variables)
0 -10 10	#x[1]
k0	#intermediate Jacobian column lengths
J0 1	#c[1]
0 0
G0 1	#f
0 1
