g3 1 1 0	# problem vessel
 4 4 1 0 0 	# vars, constraints, objectives, ranges, eqns
 1 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 2 4 2 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 7 4 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[3]
o2	#*
n7.716049382716049e-07
o0	#+
o2	#*
o2	#*
n-3.141592653589793
o5	#^
v0	#x[3]
n2
v1	#x[4]
o2	#*
n-4.1887902047863905
o5	#^
v0	#x[3]
n3
C1	#c[1]
n0
C2	#c[2]
n0
C3	#c[4]
n0
O0 1	#f
o16	#-
o54	# sumlist
4	# (n)
o2	#*
o2	#*
o2	#*
n0.6224
v2	#x[1]
v0	#x[3]
v1	#x[4]
o2	#*
o2	#*
n1.7781
v3	#x[2]
o5	#^
v0	#x[3]
n2
o2	#*
o2	#*
n3.1661
o5	#^
v2	#x[1]
n2
v1	#x[4]
o2	#*
o2	#*
n19.84
o5	#^
v2	#x[1]
n2
v0	#x[3]
x0	# initial guess
r	#4 ranges (rhs's)
1 -1.0	#c[3]
1 0	#c[1]
1 0	#c[2]
1 240	#c[4]
b	#4 bounds (on variables)
0 40 60	#x[3]
0 40 120	#x[4]
0 1.125 2	#x[1]
0 0.625 2	#x[2]
k3	#intermediate Jacobian column lengths
3
5
6
J0 2	#c[3]
0 0
1 0
J1 2	#c[1]
0 0.0193
2 -1
J2 2	#c[2]
0 0.00954
3 -1
J3 1	#c[4]
1 1
G0 4	#f
0 0
1 0
2 0
3 0
