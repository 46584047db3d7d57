g3 1 1 0	# problem p07
 2 4 1 0 0 	# vars, constraints, objectives, ranges, eqns
 2 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 2 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 8 2 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o0	#+
o5	#^
v0	#x[1]
n2
o5	#^
v1	#x[2]
n2
C1	#c[2]
o0	#+
o16	#-
o5	#^
v0	#x[1]
n2
o16	#-
o5	#^
v1	#x[2]
n2
C2	#c[3]
n0
C3	#c[4]
n0
O0 0	#f
n0
x0	# initial guess
r	#4 ranges (rhs's)
1 4	#c[1]
1 -1	#c[2]
1 1	#c[3]
1 1	#c[4]
b	#2 bounds (on variables)
0 -2 2	#x[1]
0 -2 2	#x[2]
k1	#intermediate Jacobian column lengths
4
J0 2	#c[1]
0 0
1 0
J1 2	#c[2]
0 0
1 0
J2 2	#c[3]
0 1
1 -1
J3 2	#c[4]
0 -1
1 1
G0 2	#f
0 1
1 1
