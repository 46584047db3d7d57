g3 1 1 0	# problem p16
 5 3 1 0 3 	# vars, constraints, objectives, ranges, eqns
 2 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 4 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 7 3 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o16	#-
o2	#*
o2	#*
n12
v0	#x[1]
o0	#+
o2	#*
n-1
v2	#x[4]
n3
C1	#c[2]
o16	#-
o2	#*
o2	#*
n8
v1	#x[2]
o0	#+
o2	#*
n-1
v3	#x[5]
n4
C2	#c[3]
n0
O0 0	#f
n0
x0	# initial guess
r	#3 ranges (rhs's)
4 1	#c[1]
4 0	#c[2]
4 -5	#c[3]
b	#5 bounds (on variables)
0 0 1.5834	#x[1]
0 0 3.625	#x[2]
0 1 3	#x[4]
0 1 4	#x[5]
0 0 1	#x[3]
k4	#intermediate Jacobian column lengths
1
2
4
6
J0 2	#c[1]
0 0
2 1
J1 3	#c[2]
1 0
2 -1
3 1
J2 2	#c[3]
3 -1
4 -4
G0 3	#f
0 1
1 1
4 1
