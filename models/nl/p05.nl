g3 1 1 0	# problem p05
 3 3 1 0 3 	# vars, constraints, objectives, ranges, eqns
 3 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 2 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 7 1 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o2	#*
n-6
o5	#^
v0	#x[1]
n2
C1	#c[2]
o2	#*
n-12
o5	#^
v1	#x[2]
n2
C2	#c[3]
o2	#*
n0.5
o5	#^
o0	#+
v0	#x[1]
v1	#x[2]
n2
O0 0	#f
n0
x0	# initial guess
r	#3 ranges (rhs's)
4 -250	#c[1]
4 -300	#c[2]
4 -150.0	#c[3]
b	#3 bounds (on variables)
0 0 9.422	#x[1]
0 0 5.903	#x[2]
0 0 267.42	#x[3]
k2	#intermediate Jacobian column lengths
2
4
J0 2	#c[1]
0 30
2 -1
J1 2	#c[2]
1 20
2 -1
J2 3	#c[3]
0 0
1 0
2 -1
G0 1	#f
2 1
