g3 1 1 0	# problem p01
 5 3 1 0 3 	# vars, constraints, objectives, ranges, eqns
 3 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 4 5 4 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 8 5 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o0	#+
o5	#^
v1	#x[2]
n2
o5	#^
v2	#x[3]
n3
C1	#c[2]
o16	#-
o5	#^
v2	#x[3]
n2
C2	#c[3]
o2	#*
v0	#x[1]
v3	#x[5]
O0 0	#f
o54	# sumlist
5	# (n)
o5	#^
o0	#+
v0	#x[1]
n-1
n2
o5	#^
o0	#+
v0	#x[1]
o2	#*
n-1
v1	#x[2]
n2
o5	#^
o0	#+
v1	#x[2]
o2	#*
n-1
v2	#x[3]
n3
o5	#^
o0	#+
v2	#x[3]
o2	#*
n-1
v4	#x[4]
n4
o5	#^
o0	#+
v4	#x[4]
o2	#*
n-1
v3	#x[5]
n4
x0	# initial guess
r	#3 ranges (rhs's)
4 6.242640687119286	#c[1]
4 0.8284271247461903	#c[2]
4 2	#c[3]
b	#5 bounds (on variables)
0 -5 5	#x[1]
0 -5 5	#x[2]
0 -5 5	#x[3]
0 -5 5	#x[5]
0 -5 5	#x[4]
k4	#intermediate Jacobian column lengths
2
4
6
7
J0 3	#c[1]
0 1
1 0
2 0
J1 3	#c[2]
1 1
2 0
4 1
J2 2	#c[3]
0 0
3 0
G0 5	#f
0 0
1 0
2 0
3 0
4 0
