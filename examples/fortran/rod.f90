! Parareal around a Fortran time step:
!     cc -c -I../.. shim.c && gfortran rod.f90 shim.o -o rod
module rod_model
   use iso_c_binding
   implicit none

   interface
      integer(c_int) function parareal_shim(n, u, t_end, steps, step, room, message) bind(c)
         import
         integer(c_size_t), value :: n, steps, room
         real(c_double), intent(inout) :: u(*)
         real(c_double), value :: t_end
         type(c_funptr), value :: step
         character(kind=c_char), intent(out) :: message(*)
      end function
   end interface

contains

   ! Backward Euler for u' = u_xx + sin(t), with zero at both ends.
   integer(c_int) function heat_step(n, t, dt, u) bind(c)
      integer(c_size_t), value :: n
      real(c_double), value :: t, dt
      real(c_double), intent(inout) :: u(n)
      real(c_double) :: r, upper(0:n), x(0:n + 1)
      integer(c_size_t) :: i
      r = dt*real(n + 1, c_double)**2
      upper(0) = 0
      x = 0
      do i = 1, n
         upper(i) = r/(1 + r*(2 - upper(i - 1)))
         x(i) = ((u(i) + dt*sin(t + dt))/r + x(i - 1))*upper(i)
      end do
      do i = n, 1, -1
         x(i) = x(i) + upper(i)*x(i + 1)
      end do
      u = x(1:n)
      heat_step = 0
   end function
end module

program rod
   use rod_model
   implicit none
   integer(c_size_t), parameter :: n = 50, steps = 4096
   real(c_double), parameter :: t_end = 2, dt = t_end/steps
   real(c_double) :: u(n) = 1, serial(n) = 1
   character(len=256, kind=c_char) :: message
   integer :: k

   if (parareal_shim(n, u, t_end, steps, c_funloc(heat_step), len(message, c_size_t), message) /= 0) then
      print '(a)', trim(message)
      error stop 1
   end if
   do k = 0, int(steps) - 1
      if (heat_step(n, k*dt, dt, serial) /= 0) error stop 1
   end do
   print '(a, es8.1)', 'distance from the serial loop:', maxval(abs(u - serial))
   if (maxval(abs(u - serial)) > 1d-7) error stop 1
end program
